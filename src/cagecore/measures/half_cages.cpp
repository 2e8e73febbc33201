#include "cagecore/measures/half_cages.hpp"

#include "cagecore/finders/ico/cups.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// A cage that has all the waters of a ring, and the shift that puts the ring on it.
struct Membership {
  Index cage;
  Shift shift;

  bool operator==(const Membership& other) const {
    return cage == other.cage && shift == other.shift;
  }
};

// The vertices of stored cages, which have sites of their own, as nodes of the rings.
Ragged<Node> vertices_among(const Sites& sites, const Cages& cages) {
  Array<Index> site_of(cages.sites->size(), no_index);
  for (Index site = 0; site < sites.size(); ++site) site_of.at(sites.order[site]) = site;
  Ragged<Node> vertices;
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    for (const Node vertex : cages.surfaces.vertices[cage]) {
      const Index site = site_of[cages.sites->order[vertex.water]];
      if (site == no_index) continue;  // an additive
      const Vec3 move = cages.sites->position(vertex) - sites.positions[site];
      vertices.values.push_back({site, sites.box.shift_of(move)});
    }
    vertices.end_row();
  }
  return vertices;
}

// For each ring, the cages that have all its waters.
Ragged<Membership> find_cages_of_rings(Run& run, const Rings& rings, const Ragged<Node>& cages) {
  const Ragged<Membership> of_waters = group_by_row<Membership>(
      run, rings.sites().size(), cages.size(), [&](Index cage, auto visit) {
        for (const Node vertex : cages[cage]) visit(vertex.water, Membership{cage, vertex.shift});
      });
  Ragged<Membership> of_rings;
  collect_each(run, even_blocks(rings.size()), of_rings, [&](Index ring, Ragged<Membership>& out) {
    const Span<Corner> corners = rings.corners[ring];
    // A ring's first water has no shift.
    for (const Membership first : of_waters[corners[0].water]) {
      auto is_on_cage = [&](const Corner& corner) {
        const Span<Membership> own = of_waters[corner.water];
        const Membership wanted{first.cage, corner.node().moved(first.shift).shift};
        return std::find(own.begin(), own.end(), wanted) != own.end();
      };
      if (std::all_of(corners.begin() + 1, corners.end(), is_on_cage)) out.values.push_back(first);
    }
    out.end_row();
  });
  return of_rings;
}

// Whether some cage has all the waters of a cup, whose bottom has no shift.
bool is_in_a_cage(Span<PlacedRing> cup, const Ragged<Membership>& of_rings) {
  for (const Membership bottom : of_rings[cup[0].ring]) {
    auto is_on_cage = [&](PlacedRing face) {
      const Span<Membership> own = of_rings[face.ring];
      const Membership wanted{bottom.cage, Shift(face.shift + bottom.shift)};
      return std::find(own.begin(), own.end(), wanted) != own.end();
    };
    if (std::all_of(cup.begin() + 1, cup.end(), is_on_cage)) return true;
  }
  return false;
}

}  // namespace

void record_half_cages(Run& run, const MeasureInput& input, Record& out) {
  const Rings& rings = input.rings;
  const Cages& found = input.table.cages;
  const bool are_stored = found.sites.get() != &rings.sites();
  const Ragged<Node> of_stored = are_stored ? vertices_among(rings.sites(), found) : Ragged<Node>();
  const Ragged<Node>& cages = are_stored ? of_stored : found.surfaces.vertices;
  const Ragged<Membership> of_rings = find_cages_of_rings(run, rings, cages);
  const Ragged<PlacedRing> cups = list_cups(run, rings, 0, [&](Span<PlacedRing> cup) {
    int curvature = 0;
    for (const PlacedRing face : cup) curvature += 6 - int(rings.corners[face.ring].size());
    return curvature > 0 && input.owns_ring(cup[0].ring) && !is_in_a_cage(cup, of_rings);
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
