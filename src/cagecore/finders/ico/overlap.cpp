// ICO's identification of SECs (Hao et al., J. Phys. Chem. B 125, 1282, 2021).
//
// The cup on a starting ring gives the first layer. Overlapping the cups on the rings of one layer,
// and taking away the rings that are known, gives the next. A ring with no cup ends the structure
// as incomplete; a layer that adds no ring ends it as closed, and Euler's formula then decides.
#include "cagecore/finders/finders.hpp"
#include "cagecore/finders/ico/layers.hpp"

namespace cagecore {
namespace {

// A structure with more rings than the largest hydrate cage is checked after each layer.
constexpr int usual_rings = 20;

class CupOverlap {
 public:
  CupOverlap(const Rings& rings, CupDatabase& cups, StepBudget& budget, int chords)
      : rings_(rings), cups_(cups), budget_(budget), structure_(rings, chords) {}

  void operator()(Index starting_ring, Surfaces& found) {
    if (rings_.corners[starting_ring].size() == 6 || !cups_.may_be_lowest(starting_ring)) return;
    found_ = &found;
    steps_here_ = 0;
    structure_.start(starting_ring);
    deduce_next_layer(0);
  }

 private:
  // The last layer is the rings from `first` on.
  void deduce_next_layer(int first) {
    const int end = structure_.n_rings();
    if (first == end) {
      structure_.emit_if_cage(*found_);
    } else if (end <= usual_rings || structure_.could_close_within(most_vertices())) {
      overlap_cups(first, end);
    }
  }

  // The cups on the rings of one layer, from `bottom` up to `end`. Where several fit, each is
  // tried.
  void overlap_cups(int bottom, int end) {
    if (bottom == end) return deduce_next_layer(end);
    const CupsOfRing cups = cups_.cups_on(structure_.ring(bottom), structure_.size(bottom));
    const LayeredStructure::Mark before = structure_.mark();
    for (Index cup = 0; cup < cups.count; ++cup) {
      if (!(bottom == 0 ? structure_.starts_lowest(cups[cup])
                        : structure_.has_known_neighbours(bottom, cups[cup])))
        continue;
      ++steps_here_;
      if (++steps_ % StepBudget::batch == 0) budget_.spend(steps_here_);
      if (structure_.overlap(bottom, cups[cup]) &&
          (steps_here_ <= steps_for_giants || structure_.could_close_within(sure_vertices))) {
        overlap_cups(bottom + 1, end);
      }
      structure_.undo(before);
    }
  }

  int most_vertices() const {
    return steps_here_ > steps_for_giants ? sure_vertices : 2 * max_faces;
  }

  const Rings& rings_;
  CupDatabase::Reader cups_;
  StepBudget& budget_;
  LayeredStructure structure_;
  Surfaces* found_ = nullptr;
  std::uint64_t steps_ = 0, steps_here_ = 0;
};

}  // namespace

Cages find_cages_ico(Run& run, const Rings& rings, const FinderOptions& options) {
  // With larger rings, layers flare out without limit before any of them meets a dead end.
  if (rings.max_size > 6) return find_cages_htr(run, rings, options);
  Surfaces candidates = room_for_secs(rings);
  {
    CupDatabase cups(run, rings, options.chords);
    StepBudget budget(run, rings, options.chords);
    collect(run, rings.blocks(), candidates,
            [&] { return CupOverlap(rings, cups, budget, options.chords); });
  }
  return finish_cages(run, rings.bonds->sites, candidates, options.finish);
}

}  // namespace cagecore
