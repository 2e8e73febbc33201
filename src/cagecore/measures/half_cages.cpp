#include "cagecore/measures/half_cages.hpp"

#include "cagecore/finders/ico/cups.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// For each water or ring: the cages that have all of it, each with the shift that puts it there.
template <int usual>
struct Memberships {
  Ragged<Key> rows;  // with `usual` spare values

  bool has(Index row, Key wanted) const {
    const Span<Key> own = rows[row];
    unsigned found = 0;
    for (int i = usual; i-- > 0;) found = 2 * found + (own[i] == wanted);
    if (own.size() > usual) return std::find(own.begin(), own.end(), wanted) != own.end();
    return (found & ((1u << own.size()) - 1)) != 0;
  }
};
using OfWaters = Memberships<4>;
using OfRings = Memberships<2>;

Index cage_of(Key key) { return static_cast<Index>((key + (1 << 15)) >> 16); }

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

OfRings find_cages_of_rings(Run& run, const Rings& rings, const Ragged<Node>& cages) {
  auto vertices = [&](Index cage, auto visit) {
    for (const Node vertex : cages[cage]) visit(vertex.water, make_key(cage, vertex.shift));
  };
  const std::size_t n_waters = rings.sites().size();
  const OfWaters of_waters{group_by_row<Key>(run, n_waters, cages.size(), vertices, 4)};
  // A bit for each cage, modulo 64, rules out nearly all that lack a ring.
  Array<std::uint64_t> masks(n_waters, 0);
  RowDealer(run, n_waters, cages.size(), vertices).deal([&](Index water, Key cage) {
    masks[water] |= std::uint64_t{1} << cage_of(cage) % 64;
  });
  Ragged<Key> of_rings;
  collect_each(run, even_blocks(rings.size()), of_rings, [&](Index ring, Ragged<Key>& out) {
    const Span<Corner> corners = rings.corners[ring];
    std::uint64_t mask = ~std::uint64_t{0};
    for_each_padded(corners.size(), [&](std::size_t i) { mask &= masks[corners[i].water]; });
    // A ring's first water has no shift.
    for (const Key cage : mask ? of_waters.rows[corners[0].water] : Span<Key>()) {
      if (!(mask >> cage_of(cage) % 64 & 1)) continue;
      bool has_all = true;
      for_each_padded(corners.size(), [&](std::size_t i) {
        has_all &= i == 0 || of_waters.has(corners[i].water, cage + corners[i].shift);
      });
      if (has_all) out.values.push_back(cage);
    }
    out.end_row();
  });
  of_rings.values.resize(of_rings.values.size() + 2, 0);
  return {std::move(of_rings)};
}

// Whether some cage has all the waters of a cup, whose bottom has no shift.
bool is_in_a_cage(Span<PlacedRing> cup, const OfRings& of_rings) {
  for (const Key cage : of_rings.rows[cup[0].ring]) {
    auto has = [&](PlacedRing face) { return of_rings.has(face.ring, cage + face.shift); };
    if (std::all_of(cup.begin() + 1, cup.end(), has)) return true;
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
  const OfRings of_rings = find_cages_of_rings(run, rings, cages);
  const Ragged<PlacedRing> cups = list_cups(run, rings, 0, [&](Span<PlacedRing> cup) {
    int curvature = 0;
    for (const PlacedRing face : cup) curvature += 6 - int(rings.corners[face.ring].size());
    return curvature > 0 && input.owns_ring(cup[0].ring) && !is_in_a_cage(cup, of_rings);
  });
  std::unordered_map<std::uint64_t, double> counts;  // by the faces of each size, in four bits
  for (std::size_t cup = 0; cup < cups.size(); ++cup) {
    std::uint64_t faces = 0;
    for (const PlacedRing face : cups[cup])
      faces += std::uint64_t{1} << 4 * rings.corners[face.ring].size();
    ++counts[faces];
  }
  out.add_count("half_cages", cups.size());
  Record& types = out.object("half_cage_types", Record::Order::by_name);
  for (const auto& [faces, count] : counts) {
    CageType type;
    for (std::size_t size = 0; size < type.faces.size(); ++size)
      type.faces[size] = faces >> 4 * size & 15;
    types.add_count(type.name(), count);
  }
}

}  // namespace cagecore
