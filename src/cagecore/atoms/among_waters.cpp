#include "cagecore/atoms/among_waters.hpp"

#include <algorithm>

namespace cagecore {
namespace {

// In ångström. A water's four neighbours are at 2.8, a guest's at 3.6 or more, a halide's at 3.1
// or more, and a small cation's at 2.4 or less.
constexpr double first_shell = 3.3, nearest_low = 2.5, nearest_high = 3.0, same_atom = 0.1;
constexpr std::size_t sample_size = 500;  // so many points of a group tell enough about it

// In ångström and degrees: the usual hydrogen bond, and a water's own shape.
constexpr double bond_cutoff = 3.5, bond_angle = 30, oh_length = 0.9572, hoh_angle = 104.52;

// A neighbour of a water that lacks a hydrogen.
struct Partner {
  Vec3 towards;
  double distance;
  bool donates;
};

// `arm` is the direction of the water's other hydrogen, or zero.
Vec3 direction_for(Vec3 arm, const Array<Partner>& partners) {
  double least = INFINITY;
  Vec3 best = arm, away{1e-6, 1e-6, 1e-6};
  for (const Partner& partner : partners) {
    away -= partner.towards;
    const double cosine = std::clamp(dot(partner.towards, arm), -1.0, 1.0);
    // The nearest, with 60° off a water's angle counted as much as an ångström.
    const double cost = partner.distance + std::abs(std::acos(cosine) / pi * 180 - hoh_angle) / 60;
    if (partner.donates || cosine >= cos_degrees(bond_angle) || cost >= least) continue;
    least = cost;
    best = partner.towards;
  }
  // With no free neighbour it repeats the other hydrogen, or points away from them all.
  return norm2(best) > 0 ? best : unit(away);
}

}  // namespace

GroupsAmongWaters judge_groups(Run& run, Span<Vec3> points, Span<Index> group_of, Span<Vec3> waters,
                               const Box& box) {
  if (points.size() != group_of.size()) throw Error("each point needs its group");
  struct Tally {
    std::size_t size = 0, seen = 0, sampled = 0, touching = 0, four_bonded = 0;
  };
  std::vector<Tally> groups;
  for (const Index group : group_of) {
    groups.resize(std::max<std::size_t>(groups.size(), group + std::size_t{1}));
    ++groups[group].size;
  }
  Array<Vec3> sample;
  Array<Index> sampled_groups;
  for (std::size_t i = 0; i < points.size(); ++i) {
    Tally& group = groups[group_of[i]];
    if (group.seen++ % (group.size / sample_size + 1) != 0) continue;
    sample.push_back(points[i]);
    sampled_groups.push_back(group_of[i]);
  }
  const NearAtoms near = find_near(run, sample, waters, box, first_shell);
  for (std::size_t point = 0, row = 0; point < sample.size(); ++point) {
    int count = 0;
    double nearest = INFINITY;
    for (; row < near.points.size() && near.points[row] == point; ++row) {
      const double distance = norm(near.vectors[row]);
      count += distance > same_atom;
      if (distance > same_atom) nearest = std::min(nearest, distance);
    }
    Tally& group = groups[sampled_groups[point]];
    ++group.sampled;
    group.touching += count > 0;
    group.four_bonded +=
        count >= 3 && count <= 5 && nearest > nearest_low && nearest < nearest_high;
  }
  GroupsAmongWaters found;
  for (Index group = 0; group < groups.size(); ++group) {
    if (2 * groups[group].touching > groups[group].sampled) found.touching.push_back(group);
    if (2 * groups[group].four_bonded > groups[group].sampled) found.four_bonded.push_back(group);
  }
  return found;
}

void place_hydrogens(Run& run, Span<Vec3> oxygens, Vec3* hydrogens, Span<std::uint8_t> is_lacking,
                     const Box& box) {
  Array<Index> odd;
  Array<Vec3> points;
  for (Index water = 0; water < oxygens.size(); ++water) {
    if (!is_lacking[2 * water] && !is_lacking[2 * water + 1]) continue;
    odd.push_back(water);
    points.push_back(oxygens[water]);
  }
  auto arm_of = [&](Index water, int slot) {
    return unit(hydrogens[2 * water + slot] - oxygens[water]);
  };
  const NearAtoms near = find_near(run, points, oxygens, box, bond_cutoff);
  for (std::size_t k = 0, row = 0; k < odd.size(); ++k) {
    Array<Partner> partners;
    for (; row < near.points.size() && near.points[row] == k; ++row) {
      const Vec3 towards = unit(near.vectors[row]);
      const double facing = std::max(-dot(arm_of(near.atoms[row], 0), towards),
                                     -dot(arm_of(near.atoms[row], 1), towards));
      const double distance = norm(near.vectors[row]);
      if (distance > oh_length)
        partners.push_back({towards, distance, facing >= cos_degrees(bond_angle)});
    }
    for (int slot = 0; slot < 2; ++slot) {
      if (!is_lacking[2 * odd[k] + slot]) continue;
      hydrogens[2 * odd[k] + slot] =
          points[k] + direction_for(arm_of(odd[k], 1 - slot), partners) * oh_length;
    }
  }
}

}  // namespace cagecore
