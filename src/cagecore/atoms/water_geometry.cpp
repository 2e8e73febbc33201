#include "cagecore/atoms/water_geometry.hpp"

#include <array>
#include <map>
#include <mutex>

#include "cagecore/atoms/labels.hpp"
#include "cagecore/parallel/group.hpp"
#include "cagecore/parallel/select.hpp"

namespace cagecore {
namespace {

// In ångström. TIP5P's lone pairs, at 0.7, are the furthest virtual sites from their oxygen.
constexpr double site_reach = 0.74;

bool is_oh_length(double distance) { return distance > site_reach && distance <= longest_oh; }

// Threads that only ever set a flag need not fight over its cache line.
void set_once(std::atomic<bool>& flag) {
  if (!flag.load(std::memory_order_relaxed)) flag = true;
}

}  // namespace

WaterGeometry::WaterGeometry(Run& run, Span<Vec3> atoms, Span<Index> label_of, std::size_t n_labels,
                             const Box& box)
    : contacts_(run, atoms, box, bond_reach), n_labels_(n_labels), label_of_(atoms.size()) {
  if (label_of.size() != atoms.size()) throw Error("each atom needs a label");
  check_below(run, label_of, n_labels);
  run.loop(atoms.size(),
           [&](std::size_t site) { label_of_[site] = label_of[contacts_.atoms()[site]]; });
}

void WaterGeometry::check(Span<std::uint8_t> per_label) const {
  if (per_label.size() != n_labels_) throw Error("each label needs a value");
}

WaterGeometry::Arms WaterGeometry::arms_of(std::size_t site, Span<std::uint8_t> roles) const {
  Arms arms{};
  Vec3 directions[2] = {};
  int n_arms = 0, n_bonds = 0;
  contacts_.for_each(site, [&](Index other, Vec3 vector, double distance) {
    if (distance <= 0.8) return;
    n_bonds += distance < 1.58;
    const auto role = roles[label_of_[other]];
    if (distance >= 1.13 || (role != hydrogen && role != unknown_element)) return;
    arms.ends[n_arms % 2] = other;
    arms.length += distance;
    directions[n_arms++ % 2] = vector / distance;
  });
  // CH2 and NH2 have two arms too, but also a heavy neighbour closer than any hydrogen bond.
  const double cosine = dot(directions[0], directions[1]);
  const bool is_bent = cosine < 0.1 && cosine > -0.65;  // 84° to 131°
  return n_arms == 2 && n_bonds == 2 && is_bent ? arms : Arms{};
}

std::vector<WaterShape> WaterGeometry::find_shapes(Run& run, Span<std::uint8_t> roles) const {
  check(roles);
  using Counts = std::map<std::array<Index, 3>, std::size_t>;
  Counts counts;
  std::mutex mutex;
  const Blocks parts = even_blocks(contacts_.size());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    Counts here;
    for (Index site = parts[part]; site < parts[part + 1]; ++site) {
      const auto role = roles[label_of_[site]];
      if (role != oxygen && role != unknown_element) continue;
      const Arms arms = arms_of(site, roles);
      if (arms.length == 0) continue;
      // TIP4P's charge site has that shape too, with shorter arms than the oxygen beside it.
      bool is_site = false;
      contacts_.for_each(site, [&](Index other, Vec3, double distance) {
        is_site |= distance <= site_reach && arms_of(other, roles).length > arms.length;
      });
      if (!is_site) ++here[{label_of_[site], label_of_[arms.ends[0]], label_of_[arms.ends[1]]}];
    }
    const std::lock_guard<std::mutex> lock(mutex);
    for (const auto& [labels, count] : here) counts[labels] += count;
  });
  std::vector<WaterShape> shapes;
  for (const auto& [labels, count] : counts)
    shapes.push_back({labels[0], labels[1], labels[2], count});
  return shapes;
}

WaterGeometry::Bonding WaterGeometry::bonding_of(std::size_t site, Span<std::uint8_t> roles) const {
  const auto role = roles[label_of_[site]];
  int n_hydrogens = 0;
  bool is_on_oxygen = false;
  contacts_.for_each(site, [&](Index other, Vec3, double distance) {
    n_hydrogens += roles[label_of_[other]] == hydrogen && is_oh_length(distance);
    is_on_oxygen |= (roles[label_of_[other]] == oxygen) & (distance <= site_reach);
  });
  const bool is_site =
      role == virtual_site || (is_on_oxygen && role != named_carbon && role != oxygen);
  return {static_cast<std::uint8_t>(std::min(n_hydrogens, 4)), role == oxygen,
          role == hydrogen || is_site, n_hydrogens >= (role == oxygen ? 2 : 4)};
}

FreeCounts WaterGeometry::find_free(Run& run, Span<std::uint8_t> roles) {
  check(roles);
  bonding_.resize(contacts_.size());
  is_free_.resize(contacts_.size());
  run.loop(contacts_.size(), [&](std::size_t site) { bonding_[site] = bonding_of(site, roles); });
  // Each label has four classes: not free, and free with no, one, or more hydrogens.
  const Index n_classes = to_index(4 * n_labels_);
  Array<Index> class_of(contacts_.size());
  run.loop(contacts_.size(), [&](std::size_t site) {
    // The oxygen of CO2, THF or an alcohol is bonded to another heavy atom. A whole water or
    // methane has no bond to spare, so an atom that close to one merely overlaps it.
    bool is_bound = false;
    contacts_.for_each(site, [&](Index other, Vec3, double) {
      is_bound |= !bonding_[other].is_light && !bonding_[other].is_full;
    });
    const bool is_free = bonding_[site].is_full | !is_bound;
    is_free_[site] = is_free;
    class_of[site] =
        4 * label_of_[site] + is_free * (1 + std::min<int>(bonding_[site].n_hydrogens, 2));
  });
  const std::vector<std::size_t> sizes = count_labels(run, class_of, n_classes);
  FreeCounts counts;
  for (std::size_t first = 0; first < n_classes; first += 4) {
    counts.whole.push_back(sizes[first + 3]);
    counts.with_hydrogen.push_back(sizes[first + 2] + counts.whole.back());
    counts.free.push_back(sizes[first + 1] + counts.with_hydrogen.back());
  }
  return counts;
}

Claim WaterGeometry::claim(Run& run, Span<std::uint8_t> choices) const {
  check(choices);
  if (is_free_.size() != contacts_.size()) throw Error("the free atoms have not been found");
  auto is_chosen = [&](std::size_t site) {
    const auto choice = choices[label_of_[site]];
    return (choice == all_atoms) | ((choice == free_atoms) & (is_free_[site] != 0));
  };
  enum Part : std::uint8_t { none, attached, centre };
  Array<Part> part_of(contacts_.size());  // by atom
  std::atomic<bool> has_hydrogens{false}, oxygens_touch{false};
  run.loop(contacts_.size(), [&](std::size_t site) {
    const Bonding bonding = bonding_[site];
    bool is_held = false, has_oxygen = false;
    contacts_.for_each(site, [&](Index other, Vec3, double distance) {
      is_held |= is_chosen(other) & (distance <= longest_oh);
      has_oxygen |= bonding_[other].is_oxygen;
    });
    const bool chosen = is_chosen(site);
    part_of[contacts_.atoms()[site]] = chosen                        ? centre
                                       : is_held && bonding.is_light ? attached
                                                                     : none;
    if (chosen && bonding.n_hydrogens > 0) set_once(has_hydrogens);
    if (chosen && bonding.is_oxygen && has_oxygen) set_once(oxygens_touch);
  });
  auto atoms_that_are = [&](Part part) {
    return indices_where(run, part_of.size(),
                         [=, parts = part_of.data()](Index atom) { return parts[atom] == part; });
  };
  return {atoms_that_are(centre), atoms_that_are(none), has_hydrogens, oxygens_touch};
}

Pairing WaterGeometry::pair_hydrogens(Run& run, Span<Index> oxygens, Span<std::uint8_t> is_hydrogen,
                                      Span<std::uint8_t> is_partial) const {
  check(is_hydrogen);
  check(is_partial);
  check_below(run, oxygens, contacts_.size());
  Array<Index> water_of = zeros(run, contacts_.size());  // by atom, counted from one
  run.loop(oxygens.size(), [&](std::size_t water) { water_of[oxygens[water]] = Index(water + 1); });
  const Span<Index> atoms = contacts_.atoms();
  Array<Index> hydrogens(2 * oxygens.size());
  std::atomic<std::size_t> n_lacking{0}, n_crowded{0};
  std::atomic<bool> has_partial{false};
  run.loop(contacts_.size(), [&](std::size_t site) {
    prefetch(&water_of[atoms[std::min(site + 16, atoms.size() - 1)]]);
    if (water_of[atoms[site]] == 0) return;
    struct Arm {
      double length = 2 * longest_oh;
      Index atom = no_index;
    } nearest, second;
    int count = 0;
    contacts_.for_each(site, [&](Index other, Vec3, double distance) {
      if (!is_hydrogen[label_of_[other]] || !is_oh_length(distance)) return;
      ++count;
      if (is_partial[label_of_[other]]) set_once(has_partial);
      if (distance < second.length) second = {distance, atoms[other]};
      if (second.length < nearest.length) std::swap(nearest, second);
    });
    if (count != 2) ++(count < 2 ? n_lacking : n_crowded);
    Index* const pair = &hydrogens[2 * std::size_t{water_of[atoms[site]] - 1}];
    pair[0] = std::min(nearest.atom, second.atom);
    pair[1] = std::max(nearest.atom, second.atom);
  });
  return {std::move(hydrogens), n_lacking, n_crowded, has_partial};
}

}  // namespace cagecore
