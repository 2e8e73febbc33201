#include "cagecore/measures/lifetimes/non_secs.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace cagecore {
namespace {

using WaterPair = std::pair<Index, Index>;  // lower water first

// Calls visit(fate) for each QWRA of a cage. `bonds` are sorted.
template <class Visit>
void judge_aggregations(const CageList& cages, std::size_t cage, const Array<WaterPair>& bonds,
                        Visit visit) {
  const Span<Index> waters = cages.waters[cage];
  for (Local centre = 0; centre < waters.size(); ++centre) {
    int n_rings = 0;
    std::set<WaterPair> broken;
    for (Index face = cages.face_offsets[cage]; face < cages.face_offsets[cage + 1]; ++face) {
      const Span<Local> ring = cages.faces[face];
      if (std::count(ring.begin(), ring.end(), centre) == 0) continue;
      ++n_rings;
      for (std::size_t k = 0; k < ring.size(); ++k) {
        const WaterPair bond =
            std::minmax(waters[ring[k]], waters[ring[next_corner(k, ring.size())]]);
        if (!std::binary_search(bonds.begin(), bonds.end(), bond)) broken.insert(bond);
      }
    }
    const auto at_centre = std::count_if(broken.begin(), broken.end(), [&](WaterPair bond) {
      return bond.first == waters[centre] || bond.second == waters[centre];
    });
    if (n_rings == 4) visit(!broken.empty() + std::min<int>(at_centre, 2));
  }
}

}  // namespace

void NonSecTracer::add(Run& run, const CageList& cages, TrackedFrame frame) {
  if (n_waters_ >= 0 && frame.n_waters != n_waters_) {
    throw Error("tracing non-SECs needs the same waters in every frame");
  }
  n_waters_ = frame.n_waters;
  Array<Index> chosen;
  for (Index cage = 0; cage < frame.kinds.size(); ++cage) {
    if (frame.kinds[cage] == Kind::non_sec) chosen.push_back(cage);
  }
  frame.select(chosen);
  frame.guests = {};
  frame.species = {};
  frame.guest_positions = {};
  const CageList before = std::exchange(latest_, cages.select(chosen));
  Events events;
  tracker_.add(run, std::make_shared<CageList>(latest_), frame, events);

  Array<WaterPair> bonds;
  for (std::size_t i = 0; i + 1 < frame.bonds.size() && !events.lives.empty(); i += 2) {
    bonds.emplace_back(frame.bonds[i], frame.bonds[i + 1]);
  }
  std::sort(bonds.begin(), bonds.end());
  std::map<std::int64_t, std::size_t> place_of;
  for (std::size_t cage = 0; cage < rows_.size(); ++cage) place_of[rows_[cage]] = cage;
  for (const Life& life : events.lives) {
    if (life.cut_at_end) continue;
    judge_aggregations(before, place_of.at(life.cage), bonds,
                       [&](int fate) { ++lives.fates[fate][life.cage]; });
  }

  rows_.clear();
  for (std::size_t cage = 0; cage < chosen.size(); ++cage) {
    const Life& life = tracker_.life_of(cage);
    rows_.push_back(life.cage);
    if (std::size_t(life.cage) == lives.types.size()) {  // the tracker counts them as they come
      lives.identities.push_back(life.identity);
      lives.types.push_back(frame.type_names[frame.type_of[cage]]);
      lives.firsts.push_back(life.first);
      lives.lasts.push_back(life.last);
      for (Array<std::int64_t>& counts : lives.fates) counts.push_back(0);
    }
    lives.lasts[life.cage] = life.last;
  }
}

}  // namespace cagecore
