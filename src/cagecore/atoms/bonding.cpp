#include "cagecore/atoms/bonding.hpp"

#include <array>
#include <map>
#include <mutex>
#include <numeric>

#include "cagecore/atoms/labels.hpp"
#include "cagecore/parallel/collect.hpp"

namespace cagecore {
namespace {

// All in ångström. TIP5P's lone pairs, at 0.7, are the furthest virtual sites from their oxygen.
constexpr double site_reach = 0.74;
// The O-H of any water model lies between the first two. The third is H···O.
constexpr double shortest_arm = 0.8, longest_arm = 1.13, shortest_hydrogen_bond = 1.58;
// How far a light atom may be from a heavy holder (Si-H, or a proton in flight), and in H2.
constexpr double heavy_holder_reach = 1.6, light_holder_reach = 0.9;
// No hydrogen bond brings two oxygens this close.
constexpr double closest_oxygens = 1.75;
// What is added to a holder's distance if it is light, since disordered hydrogens come closer to
// each other than to their oxygens; and if it has another molecule number.
constexpr double light_handicap = 0.6, foreign_handicap = 0.4;

Ragged<Index> partners_in(Span<Index> bonds, std::size_t n_atoms) {
  Ragged<Index> partners{Array<Index>(n_atoms + 1, 0), Array<Index>(bonds.size())};
  for (const Index atom : bonds) ++partners.offsets[atom];
  std::partial_sum(partners.offsets.begin(), partners.offsets.end(), partners.offsets.begin());
  for (std::size_t i = 0; i < bonds.size(); ++i) {
    partners.values[--partners.offsets[bonds[i]]] = bonds[i ^ 1];
  }
  return partners;
}

// The two nearest of the atoms that it is offered.
struct NearestTwo {
  Index atoms[2];
  double distances[2] = {INFINITY, INFINITY};

  explicit NearestTwo(Index none) : atoms{none, none} {}

  void offer(Index atom, double distance) {
    const int further = distances[1] > distances[0];
    if (distance >= distances[further]) return;
    atoms[further] = atom;
    distances[further] = distance;
  }
};

}  // namespace

AtomGeometry::AtomGeometry(Run& run, Span<Vec3> atoms, Span<Index> label_of, std::size_t n_labels,
                           const Box& box, double reach, Span<Index> bonds)
    : contacts_(run, atoms, box, reach), n_labels_(n_labels), label_of_(atoms.size()) {
  if (label_of.size() != atoms.size()) throw Error("each atom needs a label");
  if (bonds.size() % 2 != 0) throw Error("each bond needs two atoms");
  check_below(run, label_of, n_labels);
  check_below(run, bonds, atoms.size());
  run.loop(atoms.size(),
           [&](std::size_t site) { label_of_[site] = label_of[contacts_.atoms()[site]]; });
  if (!bonds.empty()) stated_ = partners_in(bonds, atoms.size());
}

template <class Visit>
void AtomGeometry::for_each_partner(std::size_t site, Visit visit) const {
  const Span<Index> atoms = contacts_.atoms();
  const Span<Index> stated = stated_.values.empty() ? Span<Index>() : stated_[atoms[site]];
  contacts_.for_each(site, [&](Index other, Vec3 vector, double distance) {
    if (stated.empty() || stated_[atoms[other]].empty() ||
        std::find(stated.begin(), stated.end(), atoms[other]) != stated.end()) {
      visit(other, vector, distance);
    }
  });
}

AtomGeometry::Arms AtomGeometry::arms_of(std::size_t site, Span<std::uint8_t> roles) const {
  Arms arms{};
  Vec3 directions[2] = {};
  int n_arms = 0, n_bonds = 0;
  for_each_partner(site, [&](Index other, Vec3 vector, double distance) {
    if (distance <= shortest_arm) return;
    n_bonds += distance < shortest_hydrogen_bond;
    const auto role = roles[label_of_[other]];
    if (distance >= longest_arm || (role != hydrogen && role != unknown_element)) return;
    arms.ends[n_arms % 2] = other;
    arms.length += distance;
    directions[n_arms++ % 2] = vector / distance;
  });
  // CH2 and NH2 have two arms too, but also a heavy neighbour closer than any hydrogen bond.
  const double cosine = dot(directions[0], directions[1]);
  const bool is_bent = cosine < 0.1 && cosine > -0.65;  // 84° to 131°
  return n_arms == 2 && n_bonds == 2 && is_bent ? arms : Arms{};
}

std::vector<WaterShape> AtomGeometry::find_shapes(Run& run, Span<std::uint8_t> roles) const {
  if (roles.size() != n_labels_) throw Error("each label needs a role");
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

bool AtomGeometry::is_light(std::size_t site, Span<std::uint8_t> roles) const {
  const auto role = roles[label_of_[site]];
  if (role == hydrogen || role == virtual_site) return true;
  if (role == oxygen || role == carbon) return false;
  // Whatever sits on an oxygen is a charge site, under any name or guessed element.
  bool is_on_oxygen = false;
  contacts_.for_each(site, [&](Index other, Vec3, double distance) {
    is_on_oxygen |= roles[label_of_[other]] == oxygen && distance <= site_reach;
  });
  return is_on_oxygen;
}

Index AtomGeometry::holder_of(Index site, Span<std::uint8_t> roles, Span<std::uint8_t> light,
                              Span<Index> numbers) const {
  const Span<Index> atoms = contacts_.atoms();
  Index holder = site;
  double least = INFINITY;
  for_each_partner(site, [&](Index other, Vec3, double distance) {
    if (light[other] && roles[label_of_[other]] != hydrogen) return;
    if (distance > (light[other] ? light_holder_reach : heavy_holder_reach)) return;
    if (light[other]) distance += light_handicap;
    if (!numbers.empty() && numbers[atoms[other]] != numbers[atoms[site]]) {
      distance += foreign_handicap;
    }
    if (distance < least) std::tie(holder, least) = std::pair(other, distance);
  });
  return holder;
}

Bonding AtomGeometry::find_bonding(Run& run, Span<std::uint8_t> roles, Span<double> occupancies,
                                   Span<Index> numbers) const {
  const std::size_t count = contacts_.size();
  if (roles.size() != n_labels_ || occupancies.size() != n_labels_) {
    throw Error("each label needs a role and an occupancy");
  }
  if (!numbers.empty() && numbers.size() != count) throw Error("each atom needs a number");
  const Span<Index> atoms = contacts_.atoms();
  // These three are by site.
  Array<std::uint8_t> light(count), can_bond(count);
  Array<Index> holders(count);
  run.loop(count, [&](std::size_t site) { light[site] = is_light(site, roles); });
  run.loop(count, [&](std::size_t site) {
    holders[site] = light[site] ? holder_of(Index(site), roles, light, numbers) : Index(site);
  });

  Bonding bonding{Array<Index>(count),
                  Array<Index>(2 * count),
                  Array<std::uint8_t>(count),
                  Array<std::uint8_t>(count),
                  {}};
  std::atomic<bool> oxygens_touch{false};
  run.loop(count, [&](std::size_t site) {
    const std::size_t atom = atoms[site];
    NearestTwo nearest(atoms[site]);
    double held = 0;
    bool meets_oxygen = false;
    if (!light[site]) {
      contacts_.for_each(site, [&](Index other, Vec3, double distance) {
        meets_oxygen |= roles[label_of_[other]] == oxygen && distance < closest_oxygens;
        if (holders[other] != site || roles[label_of_[other]] != hydrogen) return;
        if (distance <= site_reach || distance > heavy_holder_reach) return;
        held += occupancies[label_of_[other]];
        nearest.offer(atoms[other], distance);
      });
    }
    const int n_hydrogens = static_cast<int>(std::clamp(held + 0.5, 0.0, 255.0));
    const auto role = roles[label_of_[site]];
    can_bond[site] = !light[site] && n_hydrogens < (role == oxygen ? 2 : 4);
    if (role == oxygen && meets_oxygen && !can_bond[site]) oxygens_touch = true;
    bonding.holders[atom] = atoms[holders[site]];
    bonding.hydrogens[2 * atom] = std::min(nearest.atoms[0], nearest.atoms[1]);
    bonding.hydrogens[2 * atom + 1] = std::max(nearest.atoms[0], nearest.atoms[1]);
    bonding.n_hydrogens[atom] = static_cast<std::uint8_t>(n_hydrogens);
    bonding.is_light[atom] = light[site];
  });
  bonding.oxygens_touch = oxygens_touch;

  collect(run, even_blocks(count), bonding.pairs, [&] {
    return [&](Index site, ClosePairs& out) {
      if (!can_bond[site]) return;
      for_each_partner(site, [&](Index other, Vec3, double distance) {
        if (other <= site || !can_bond[other]) return;
        out.first.push_back(atoms[site]);
        out.second.push_back(atoms[other]);
        out.lengths.push_back(distance);
      });
    };
  });
  return bonding;
}

bool bonds_hold(Span<Vec3> atoms, Span<Index> first, Span<Index> second, Span<double> longest,
                const Box& box) {
  if (first.size() != longest.size() || second.size() != longest.size()) {
    throw Error("each bond needs two atoms and a length");
  }
  for (std::size_t i = 0; i < longest.size(); ++i) {
    if (std::max(first[i], second[i]) >= atoms.size()) throw Error("an atom index is out of range");
    const Vec3 vector = atoms[second[i]] - atoms[first[i]];
    const double limit = longest[i] * longest[i];
    if (norm2(vector) > limit && norm2(box.wrap(vector)) > limit) return false;
  }
  return true;
}

}  // namespace cagecore
