#include "cagecore/finders/patch.hpp"

namespace cagecore {
namespace {

// Limits on the faces tried from one ring, and in a frame (a fixed allowance, plus so many a
// water).
constexpr std::uint64_t max_steps_a_ring = 20'000'000;
constexpr std::uint64_t free_steps = 100'000'000;
constexpr std::uint64_t max_steps_a_water = 20'000;
// After this many from one ring, patches beyond `sure_vertices` are given up.
constexpr std::uint64_t steps_for_giants = 2'000;
constexpr std::uint64_t batch = 1 << 14;

}  // namespace

// Few rings have a cup of rings that they may own. This looks for one by the ports alone, which is
// much cheaper than building it: `spokes` are the bonds by which the laterals so far can leave.
bool Patch::can_own(Index ring) const {
  const Span<Corner> corners = rings_.corners[ring];
  if (corners.size() >= 6) return false;
  const Corner* from = &corners.back();
  unsigned spokes = ~from->ports();
  for (const Corner& to : corners) {
    const Edge edge = edge_between(*rings_.bonds, *from, to);
    unsigned next = 0;
    for (const Passage& other : search_.bond_rings[edge.bond]) {
      const unsigned in = other.head_port + edge.forward * (other.tail_port - other.head_port);
      const unsigned out = other.tail_port + other.head_port - in;
      next |= (spokes >> in & ((other.ring >= ring) | !other.small)) << out;
    }
    spokes = next & ~to.ports();
    if (spokes == 0) return false;
    from = &to;
  }
  return true;
}

inline unsigned Patch::find_slot(Node node) const {
  const Key key = node.key();
  auto slot = static_cast<unsigned>(static_cast<std::uint64_t>(key) * 0x9e3779b97f4a7c15u >> 52);
  static_assert(table_size == 1 << 12);
  while (table_[slot] != absent && vertices_[table_[slot]].node.key() != key) {
    slot = (slot + 1) % table_size;
  }
  return slot;
}

bool Patch::fits(Index ring, Shift shift) {
  ++steps_here_;
  if (++steps_ % batch == 0) account();
  const Span<Corner> corners = rings_.corners[ring];
  const int size = static_cast<int>(corners.size());
  if (n_chords_ + rings_.has_chord[ring] > search_.max_chords) return false;
  // Without faces larger than hexagons, nothing can take curvature away again.
  if (rings_.max_size <= 6 && curvature_ + 6 - size > 12) return false;
  if (n_faces_ == max_faces || n_vertices_ > max_vertices) return false;

  Face& face = faces_[n_faces_];
  Local
      met[2 * max_ring_size];  // a face of the patch, for each vertex that it shares with the ring
  int n_met = 0, n_vertices = n_vertices_ + size;
  for (int i = 0; i < size; ++i) {
    const Local known = face.vertices[i] = table_[find_slot(corners[i].node().moved(shift))];
    if (known == absent) continue;
    const Vertex& vertex = vertices_[known];
    const unsigned ports = corners[i].ports();
    // A second face shares one open edge with the first; a third has both.
    const bool joins =
        ((ports & vertex.open) != 0) & ((ports == vertex.open) == (vertex.n_faces == 2));
    if (!joins) return false;
    met[n_met] = vertex.faces[0];
    met[n_met + 1] = vertex.faces[1];
    n_met += vertex.n_faces;
    --n_vertices;
  }
  if (steps_here_ > steps_for_giants) {
    // A cage has 2F - 4 vertices, and no face adds more than 3 to the curvature.
    const int fewest_faces = n_faces_ + 1 + (12 - (curvature_ + 6 - size) + 2) / 3;
    if (std::max(n_vertices, 2 * fewest_faces - 4) > sure_vertices) return false;
  }
  bool two_edges = false;  // shared with one face
  for (int i = 0; i < n_met; ++i) two_edges |= ++shared_[met[i]] > 2;
  for (int i = 0; i < n_met; ++i) shared_[met[i]] = 0;
  return !two_edges;
}

void Patch::add(Index ring, Shift shift, bool flipped) {
  const Span<Corner> corners = rings_.corners[ring];
  const int size = static_cast<int>(corners.size());
  Face& face = faces_[n_faces_];
  for (int i = 0; i < size; ++i) {
    if (face.vertices[i] == absent) {
      const Node node = corners[i].node().moved(shift);
      const auto slot = static_cast<Local>(find_slot(node));
      vertices_[n_vertices_] = {node, 0, 0, slot, {}, {}};
      face.vertices[i] = table_[slot] = static_cast<Local>(n_vertices_++);
    }
    Vertex& vertex = vertices_[face.vertices[i]];
    vertex.open ^= corners[i].ports();
    vertex.faces[vertex.n_faces] = static_cast<Local>(n_faces_);
    vertex.corners[vertex.n_faces++] = static_cast<std::uint8_t>(i);
  }
  face.ring = ring;
  face.corners = corners.begin();
  face.size = size;
  face.flipped = flipped;
  ++n_faces_;
  n_chords_ += rings_.has_chord[ring];
  curvature_ += 6 - size;
}

Patch::OpenEdge Patch::tightest_edge() {
  OpenEdge tightest;
  int fewest = std::numeric_limits<int>::max();
  // The newest faces come first, since a dead end is most likely theirs.
  for (int i = n_faces_ - 1; i >= 0 && fewest > 0; --i) {
    const Face& face = faces_[i];
    for (int edge = 0; edge < face.size && fewest > 0; ++edge) {
      if (!is_open(face, edge)) continue;
      const int known = vertices_[face.vertices[edge]].n_faces +
                        vertices_[face.vertices[face.after(edge)]].n_faces;
      if (known == 2 && n_faces_ > 1) continue;
      int count = 0;
      for_each_candidate(face, edge, [&](Index, Shift, bool) { return ++count < fewest; });
      if (count < fewest) {
        fewest = count;
        tightest = {i, edge};
      }
    }
  }
  return tightest;
}

void Patch::remove_last() {
  const Face& face = faces_[--n_faces_];
  n_chords_ -= rings_.has_chord[face.ring];
  curvature_ -= 6 - face.size;
  for (int i = 0; i < face.size; ++i) {
    Vertex& vertex = vertices_[face.vertices[i]];
    vertex.open ^= face.corners[i].ports();
    const bool gone = --vertex.n_faces == 0;
    table_[vertex.slot] |= gone ? absent : 0;
    n_vertices_ -= gone;
  }
}

void Patch::account() {
  search_.run.poll();
  const std::uint64_t allowed = free_steps + max_steps_a_water * rings_.sites().size();
  if ((search_.steps += batch) > allowed || steps_here_ > max_steps_a_ring) {
    throw Error("the search for cages explodes: the network is too dense for rings of up to " +
                std::to_string(rings_.max_size) + " waters and " +
                std::to_string(search_.max_chords) +
                " faces with a chord; lower --cutoff, --rings or --chords" +
                (rings_.max_size > 6 ? ", or keep only flat rings with --deviation 1" : ""));
  }
}

void Patch::emit_if_sphere(Surfaces& surfaces) const {
  const int n_edges = 3 * n_vertices_ / 2;
  if (n_faces_ + n_vertices_ - n_edges != 2) return;
  for (int i = 0; i < n_vertices_; ++i) surfaces.vertices.values.push_back(vertices_[i].node);
  surfaces.vertices.end_row();

  Array<Local>& packed = surfaces.packed_faces.values;
  packed.resize(packed.size() + n_faces_ + 2 * n_edges);
  Local* out = packed.data() + surfaces.packed_faces.offsets.back();
  for (const Face& face : Span<Face>(faces_.data(), n_faces_)) {
    *out++ = static_cast<Local>(face.size);
    for (int i = 0; i < face.size; ++i)
      *out++ = face.vertices[face.flipped ? face.size - 1 - i : i];
  }
  surfaces.packed_faces.end_row();
}

}  // namespace cagecore
