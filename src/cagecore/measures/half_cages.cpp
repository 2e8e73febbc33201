#include "cagecore/measures/half_cages.hpp"

#include "cagecore/finders/ico/cups.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// A cage at one of its waters, and that water's shift within it.
struct Membership {
  Index cage;
  Shift shift;
};

// Whether some cage has all the waters of a cup.
bool is_in_a_cage(const Rings& rings, Span<PlacedRing> cup, const Cages& cages,
                  const Ragged<Membership>& memberships) {
  // The bottom is in the box, so its first water has no shift.
  for (const Membership membership : memberships[rings.corners[cup[0].ring][0].water]) {
    const Span<Node> vertices = cages.surfaces.vertices[membership.cage];
    auto is_on_cage = [&](PlacedRing face) {
      const Span<Corner> corners = rings.corners[face.ring];
      return std::all_of(corners.begin(), corners.end(), [&](const Corner& corner) {
        const Key key = corner.node().moved(face.shift + membership.shift).key();
        return std::any_of(vertices.begin(), vertices.end(),
                           [key](Node vertex) { return vertex.key() == key; });
      });
    };
    if (std::all_of(cup.begin(), cup.end(), is_on_cage)) return true;
  }
  return false;
}

}  // namespace

void record_half_cages(Run& run, const MeasureInput& input, Record& out) {
  const Rings& rings = input.rings;
  const Cages& cages = input.table.cages;
  const Ragged<Membership> memberships = group_by_row<Membership>(
      run, rings.sites().size(), cages.size(), [&](Index cage, auto visit) {
        for (const Node vertex : cages.surfaces.vertices[cage]) {
          visit(vertex.water, Membership{cage, vertex.shift});
        }
      });
  const Ragged<PlacedRing> cups = list_cups(run, rings, 0, [&](Span<PlacedRing> cup) {
    int curvature = 0;
    for (const PlacedRing face : cup) curvature += 6 - int(rings.corners[face.ring].size());
    return curvature > 0 && input.owns_ring(cup[0].ring) &&
           !is_in_a_cage(rings, cup, cages, memberships);
  });
  std::map<CageType, double> counts;
  for (std::size_t cup = 0; cup < cups.size(); ++cup) {
    CageType type;
    for (const PlacedRing face : cups[cup]) ++type.faces[rings.corners[face.ring].size()];
    ++counts[type];
  }
  out.add_count("half_cages", cups.size());
  Record& types = out.object("half_cage_types", Record::Order::by_name);
  for (const auto& [type, count] : counts) types.add_count(type.name(), count);
}

}  // namespace cagecore
