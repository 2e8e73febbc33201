// The cups of the database, for the user.
#include "cagecore/base/key_table.hpp"
#include "cagecore/finders/ico/cups.hpp"

namespace cagecore {
namespace {

// Tells whether any two of a cup's rings meet in one edge or not at all, with no third on that
// edge.
class ProperTest {
 public:
  bool operator()(const Rings& rings, Span<PlacedRing> faces) {
    if (has_distinct_waters(rings, faces)) return true;
    numbers_.clear();
    std::size_t n_vertices = 0;
    unsigned faults = 0;
    for (std::size_t face = 0; face < faces.size() && faults == 0; ++face) {
      const Span<Corner> corners = rings.corners[faces[face].ring];
      // These have a bit for each earlier face.
      unsigned once = 0, twice = 0, along_edges = 0, at[max_ring_size], onward[max_ring_size];
      numbers_.insert_each(
          corners.size(),
          [&](std::size_t i) { return corners[i].node().moved(faces[face].shift).key(); },
          [&](std::size_t i, Index number) {
            vertices_[n_vertices] = {};
            n_vertices += number == n_vertices;
            Vertex& vertex = vertices_[number];
            at[i] = vertex.faces;
            onward[i] = vertex.faces & -(vertex.ports >> corners[i].next & 1);
            faults |= twice & at[i];
            twice |= once & at[i];
            once |= at[i];
            vertex = {vertex.faces | 1u << face, vertex.ports | corners[i].ports()};
          });
      for (std::size_t i = 0; i < corners.size(); ++i) {
        const unsigned on_edge = onward[i] & at[next_corner(i, corners.size())];
        faults |= on_edge & (on_edge - 1);
        along_edges |= on_edge;
      }
      faults |= once & ~along_edges;
    }
    return faults == 0;
  }

 private:
  // True only if the laterals share no more waters than their belt needs, as is usual.
  bool has_distinct_waters(const Rings& rings, Span<PlacedRing> faces) {
    const std::uint64_t stamp = ++stamp_;
    std::size_t n_repeats = 0;
    for (std::size_t face = 1; face < faces.size(); ++face) {
      const Span<Corner> corners = rings.corners[faces[face].ring];
      if (corners.size() == 3) return false;
      for_each_padded(corners.size(), [&](std::size_t i) {
        n_repeats += std::exchange(stamps_[corners[i].water % stamps_.size()], stamp) == stamp;
      });
      n_repeats -= std::max<std::size_t>(corners.size(), 6) - corners.size();
    }
    return n_repeats == 2 * (faces.size() - 1);
  }

  // The faces so far that meet at a water, and their bonds there.
  struct Vertex {
    unsigned faces, ports;
  };

  // The latest cup that had each water. Waters that share a slot only cost time.
  std::uint64_t stamp_ = 0;
  std::array<std::uint64_t, 2048> stamps_{};
  KeyTable numbers_;
  std::array<Vertex, max_ring_size*(max_ring_size + 1) + 1> vertices_{};
};

}  // namespace

Ragged<PlacedRing> list_cups(Run& run, const Rings& rings, int chords,
                             const std::function<bool(Span<PlacedRing>)>& is_wanted) {
  CupDatabase database(run, rings, chords);
  Ragged<PlacedRing> listed;
  collect(run, rings.blocks(), listed, [&] {
    return [&, reader = CupDatabase::Reader(database), order = Array<const Lateral*>(),
            are_proper = ProperTest()](Index bottom, Ragged<PlacedRing>& out) mutable {
      const CupsOfRing cups = reader.cups_on(bottom, Index(rings.corners[bottom].size()));
      order.clear();
      for (Index cup = 0; cup < cups.count; ++cup) order.push_back(cups[cup]);
      // By the two laterals at the bottom's first water, and then as they were built.
      std::sort(order.begin(), order.end(), [last = cups.size - 1](auto a, auto b) {
        return std::tie(a[0].ring, a[last].ring, a) < std::tie(b[0].ring, b[last].ring, b);
      });
      for (const Lateral* cup : order) {
        std::array<PlacedRing, max_ring_size + 1> faces;
        faces[0] = {bottom, 0};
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
  Cages found = finish_cages(run, rings.bonds->sites, surfaces, Finish::keeping_repeats);
  found.are_cups = true;
  for (CageType& type : found.types) type.two_edge_vertices = 0;  // which only counts the rim
  return found;
}

}  // namespace cagecore
