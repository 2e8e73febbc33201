#include "cagecore/finders/htr/patch.hpp"

namespace cagecore {
namespace {

// So many rings and their turns about fill a core's second-level cache.
constexpr std::size_t rings_ahead = 6000;

}  // namespace

// Patches reach into memory in no order, so it is brought to the cache well before they get there.
void Patch::fetch_ahead(Index ring) const {
  const std::size_t ahead =
      std::min<std::size_t>(std::size_t{ring} + rings_ahead, rings_.size() - 1);
  const Corner* corners = rings_.corners[ahead].begin();
  prefetch(corners);
  prefetch(&rings_.has_chord[ahead]);
  prefetch(turns_ + (corners - rings_.corners.values.data()));
}

// Few rings have a cup of rings that they may own. This looks for one by the ports alone, which is
// much cheaper than building it: at each corner, two such rings must have a third bond in common.
bool Patch::can_own(Index ring) const {
  const Span<Corner> corners = rings_.corners[ring];
  if (corners.size() >= 6) return false;
  for (const Corner& corner : corners) {
    const Span<Turn> turns = turns_at(corner.water);
    unsigned sides = 0;
    for (const Turn* first = turns.begin(); first < turns.end(); first += turns_at_once) {
      sides |= ports_beside(first, turns.end(), ring, corner);
    }
    if ((sides & sides >> 16 & ~corner.ports()) == 0) return false;
  }
  return true;
}

bool Patch::add(Index ring, Shift shift) {
  ++steps_here_;
  if (++steps_ % StepBudget::batch == 0) search_.budget.spend(steps_here_);
  const Span<Corner> corners = rings_.corners[ring];
  const int size = static_cast<int>(corners.size());
  Tally tally = tallies_[n_faces_];
  tally.n_chords += rings_.has_chord[ring];
  tally.curvature += 6 - size;
  // Without faces larger than hexagons, nothing can take curvature away again.
  if (tally.n_chords > search_.max_chords || (tally.curvature > 12 && rings_.max_size <= 6) ||
      n_faces_ == max_faces || tally.n_vertices > max_vertices) {
    return false;
  }

  Face& face = faces_[n_faces_];
  face.ring = ring;
  face.size = size;
  face.corners = corners.begin();
  for (int i = min_ring_size; i < 6; ++i) {
    face.vertices[i] = no_vertex;
    face.before[i] = {};
  }
  const std::uint64_t bit = Fan::bit_of(n_faces_);
  std::uint64_t once = 0, twice = 0, thrice = 0;  // as fans: the faces met at so many vertices
  // A second face at a vertex shares one open edge there, a third shares two, and a fourth cannot.
  // Sharing more means meeting a face thrice, so it is enough to compare the sums.
  std::uint64_t excess = 0;  // as a fan: the faces at each vertex, less the ends of edges shared
  for (int i = 0; i < size; ++i) {
    const Corner corner = corners[i];
    const unsigned image = static_cast<std::uint16_t>(corner.shift + shift);
    const std::uint64_t place = corner.water | std::uint64_t{image} << 32;
    // First choices lie in a quarter of the table, which is all that most patches then touch.
    std::size_t slot = (corner.water + 65 * image) % (table_size / 4);
    while (((table_[slot].place ^ place) & -std::uint64_t{table_[slot].fan.word != 0}) != 0) {
      slot = (slot + table_size / 4 + 61) % table_size;
    }
    const Fan fan = face.before[i] = table_[slot].fan;
    face.vertices[i] = static_cast<Local>(slot);
    table_[slot] = {place, fan.with(corner.ports(), bit)};
    prefetch(turns_ + turn_offsets_[corner.water]);
    excess += fan.word - 2 * fan.is_open(corner.next);
    thrice |= twice & fan.word;
    twice |= once & fan.word;
    once |= fan.word;
    tally.n_vertices += fan.word == 0;
  }
  tallies_[++n_faces_] = tally;
  if (Fan{excess}.n_faces() != 0 ||
      (Fan{thrice}.faces() != 0 && (n_faces_ <= 32 || last_meets_a_face_twice())) ||
      (steps_here_ > steps_for_giants && last_makes_a_giant())) {
    remove_last();
    return false;
  }
  return true;
}

bool Patch::last_meets_a_face_twice() const {
  const Face& last = faces_[n_faces_ - 1];
  for (int face = 0; face < n_faces_ - 1; ++face) {
    int shared = 0;
    for (int i = 0; i < last.size; ++i) {
      shared += (last.before[i].faces() >> face % 32 & 1) && faces_[face].has(last.vertices[i]);
    }
    if (shared > 2) return true;
  }
  return false;
}

// A cage has 2F - 4 vertices, and no face adds more than 3 to the curvature.
bool Patch::last_makes_a_giant() const {
  const Tally& tally = tallies_[n_faces_];
  const int fewest_faces = n_faces_ + (12 - tally.curvature + 2) / 3;
  return std::max(tally.n_vertices, 2 * fewest_faces - 4) > sure_vertices;
}

Patch::Gap Patch::tightest_gap() {
  if (n_faces_ == 1) return next_gap(faces_[0]);
  Gap tightest;
  int fewest = std::numeric_limits<int>::max();
  // The newest faces come first, since a dead end is most likely theirs.
  for (int face = n_faces_ - 1; face >= 0; --face) {
    for (int i = 0; i < faces_[face].size; ++i) {
      const Vertex& vertex = table_[faces_[face].vertices[i]];
      if (vertex.fan.n_faces() != 2 || faces_[face].before[i].n_faces() != 1) continue;
      const Gap gap{vertex.node(), vertex.fan.open()};
      int count = 0;
      for_each_fit(gap, [&] { ++count; });
      if (count == 0) return gap;
      if (count < fewest) {
        fewest = count;
        tightest = gap;
      }
    }
  }
  return tightest;
}

void Patch::emit_if_sphere(Surfaces& surfaces) {
  const int n_vertices = tallies_[n_faces_].n_vertices, n_edges = 3 * n_vertices / 2;
  if (n_faces_ + n_vertices - n_edges != 2) return;
  Array<Node>& all_nodes = surfaces.vertices.values;
  Array<Local>& packed = surfaces.packed_faces.values;
  all_nodes.resize(all_nodes.size() + n_vertices);
  packed.resize(packed.size() + n_faces_ + 2 * n_edges);
  Node* const nodes = all_nodes.data() + surfaces.vertices.offsets.back();
  Local* out = packed.data() + surfaces.packed_faces.offsets.back();

  // Vertices are numbered as they came. Two faces run opposite ways along their common edge.
  unsigned n_numbered = 0;
  for (const Face& face : Span<Face>(faces_.data(), n_faces_)) {
    const int size = face.size;
    *out++ = static_cast<Local>(size);
    unsigned clashes = 0;
    for (int i = 0; i < size; ++i) {
      std::uint32_t& vertex = numbered_[face.vertices[i]];
      const bool is_new = face.before[i].word == 0;
      vertex ^= (vertex ^ n_numbered << 16) & -std::uint32_t{is_new};
      n_numbered += is_new;
      nodes[vertex >> 16] = table_[face.vertices[i]].node();
      clashes |= vertex >> face.corners[i].next;
    }
    const int flipped = clashes & 1;
    Local* next = out + flipped * (size - 1);
    for (int i = 0; i < size; ++i, next += 1 - 2 * flipped) {
      const Corner& corner = face.corners[i];
      std::uint32_t& vertex = numbered_[face.vertices[i]];
      vertex |= 1u << (corner.next + flipped * (corner.previous - corner.next));
      *next = static_cast<Local>(vertex >> 16);
    }
    out += size;
  }
  surfaces.vertices.end_row();
  surfaces.packed_faces.end_row();
}

}  // namespace cagecore
