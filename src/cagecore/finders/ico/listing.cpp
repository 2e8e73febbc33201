// The cups of the database, for the user.
#include "cagecore/base/bits.hpp"
#include "cagecore/base/key_table.hpp"
#include "cagecore/finders/ico/cups.hpp"

namespace cagecore {
namespace {

// Whether some corners of a ring, a bit each, are the two ends of an edge.
bool is_one_edge(unsigned corners, std::size_t size) {
  return corners == 3u << lowest_bit(corners) || corners == (1u | 1u << (size - 1));
}

// Whether any two of some rings meet in one edge or not at all, with no third on that edge.
bool are_proper(const Rings& rings, Span<PlacedRing> faces) {
  std::array<std::pair<Key, Key>, max_ring_size*(max_ring_size + 1) / 2> shared_edges;
  auto* last = shared_edges.begin();
  std::array<std::array<Key, max_ring_size>, max_ring_size + 1> vertices;
  for (std::size_t a = 0; a < faces.size(); ++a) {
    const Span<Corner> corners = rings.corners[faces[a].ring];
    for (std::size_t i = 0; i < corners.size(); ++i) {
      vertices[a][i] = corners[i].node().moved(faces[a].shift).key();
    }
    for (std::size_t b = 0; b < a; ++b) {
      const std::size_t size = rings.corners[faces[b].ring].size();
      unsigned ours = 0, theirs = 0;  // a bit for each corner in common
      for (std::size_t i = 0; i < corners.size(); ++i) {
        for (std::size_t j = 0; j < size; ++j) {
          const unsigned is_same = vertices[a][i] == vertices[b][j];
          ours |= is_same << i;
          theirs |= is_same << j;
        }
      }
      if (ours == 0) continue;
      if (!is_one_edge(ours, corners.size()) || !is_one_edge(theirs, size)) return false;
      *last++ =
          std::minmax(vertices[a][lowest_bit(ours)], vertices[a][lowest_bit(ours & (ours - 1))]);
    }
  }
  std::sort(shared_edges.begin(), last);
  return std::adjacent_find(shared_edges.begin(), last) == last;
}

}  // namespace

Ragged<PlacedRing> list_cups(Run& run, const Rings& rings, int chords,
                             const std::function<bool(Span<PlacedRing>)>& is_wanted) {
  CupDatabase database(run, rings, chords);
  Ragged<PlacedRing> listed;
  collect(run, rings.blocks(), listed, [&] {
    return [&, reader = CupDatabase::Reader(database), order = std::vector<const Lateral*>()](
               Index bottom, Ragged<PlacedRing>& out) mutable {
      const CupsOfRing cups = reader.cups_on(bottom, Index(rings.corners[bottom].size()));
      order.clear();
      for (Index cup = 0; cup < cups.count; ++cup) order.push_back(cups[cup]);
      // By the two laterals at the bottom's first water, and then as they were built.
      std::stable_sort(order.begin(), order.end(), [last = cups.size - 1](auto a, auto b) {
        return std::pair(a[0].ring, a[last].ring) < std::pair(b[0].ring, b[last].ring);
      });
      for (const Lateral* cup : order) {
        std::array<PlacedRing, max_ring_size + 1> faces{{{bottom, 0}}};
        for (Index edge = 0; edge < cups.size; ++edge) {
          faces[edge + 1] = {cup[edge].ring, cup[edge].shift};
        }
        const Span<PlacedRing> all(faces.data(), cups.size + 1);
        if ((!is_wanted || is_wanted(all)) && are_proper(rings, all)) out.add_row(all);
      }
    };
  });
  return listed;
}

Ragged<Index> find_cups(Run& run, const Rings& rings, int chords) {
  Ragged<PlacedRing> cups = list_cups(run, rings, chords);
  Ragged<Index> listed{std::move(cups.offsets), Array<Index>(cups.values.size())};
  run.loop(cups.values.size(), [&](std::size_t i) { listed.values[i] = cups.values[i].ring; });
  return listed;
}

Cages cups_as_cages(Run& run, const Rings& rings, int chords) {
  const Ragged<PlacedRing> cups = list_cups(run, rings, chords);
  Surfaces surfaces;
  collect(run, even_blocks(cups.size(), 256), surfaces, [&] {
    return [&, vertices = KeyTable()](Index cup, Surfaces& out) mutable {
      vertices.clear();
      for (std::size_t i = 0; i < cups[cup].size(); ++i) {
        const PlacedRing face = cups[cup][i];
        out.packed_faces.values.push_back(static_cast<Local>(rings.corners[face.ring].size()));
        for (const Corner& corner : rings.corners[face.ring]) {
          const Node node = corner.node().moved(face.shift);
          const Index known = vertices.size(), vertex = vertices.insert(node.key());
          if (vertex == known) out.vertices.values.push_back(node);
          out.packed_faces.values.push_back(static_cast<Local>(vertex));
        }
        if (i == 0) continue;
        // All faces must turn the same way, so a lateral runs back along its edge of the bottom.
        const auto end = out.packed_faces.values.end(),
                   begin = end - rings.corners[face.ring].size();
        const auto next = std::find(begin, end, i - 1) + 1;
        if (*(next == end ? begin : next) == i % (cups[cup].size() - 1)) std::reverse(begin, end);
      }
      out.vertices.end_row();
      out.packed_faces.end_row();
    };
  });
  Cages found = finish_cages(run, rings.bonds->sites, surfaces, false);
  found.are_cups = true;
  for (CageType& type : found.types) type.two_edge_vertices = 0;  // which only counts the rim
  return found;
}

}  // namespace cagecore
