#include "cagecore/finders/ico/layers.hpp"

#include "cagecore/base/bits.hpp"

namespace cagecore {
namespace {

// The edge before or after another, round a ring.
int edge_beside(int edge, bool after, int size) {
  const int beside = edge + 1 + !after * (size - 2);
  return beside - (beside >= size) * size;
}

bool are_distinct(Span<std::int16_t> numbers) {
  std::uint64_t met = 0, met_twice = 0;  // a bit for each, which only high numbers have to share
  for (const int number : numbers) {
    const std::uint64_t bit = std::uint64_t{1} << (number & 63);
    met_twice |= met & bit;
    met |= bit;
  }
  auto is_once = [&](std::int16_t one) {
    return std::count(numbers.begin(), numbers.end(), one) == 1;
  };
  return met_twice == 0 || std::all_of(numbers.begin(), numbers.end(), is_once);
}

}  // namespace

void LayeredStructure::start(Index ring) {
  const auto size = static_cast<std::uint8_t>(rings_.corners[ring].size());
  members_[0] = {ring, 0, size, false, 0, {}};
  keys_[0] = make_key(ring, 0);
  n_rings_ = 1;
  n_chords_ = rings_.has_chord[ring];
  curvature_ = max_size - size;
  n_links_ = 0;
}

bool LayeredStructure::has_known_neighbours(int bottom, const Lateral* cup) const {
  const Member& member = members_[bottom];
  for (unsigned known = member.known; known != 0; known &= known - 1) {
    const int edge = lowest_bit(known);
    if (keys_[member.beside[edge]] != key_of(member, cup[edge])) return false;
  }
  return true;
}

bool LayeredStructure::starts_lowest(const Lateral* cup) const {
  bool has_lower = false;
  for (const Lateral& lateral : Span<Lateral>(cup, members_[0].size)) {
    has_lower |= (lateral.size < max_size) & (key_of(members_[0], lateral) < keys_[0]);
  }
  return !has_lower;
}

inline int LayeredStructure::find(Key key) const {
  int found = unknown;
  for (int i = 0; i < n_rings_; ++i) found = keys_[i] == key ? i : found;
  return found;
}

inline int LayeredStructure::add(const Member& bottom, Lateral lateral) {
  const auto shift = static_cast<Shift>(bottom.shift + lateral.shift);
  const Key key = make_key(lateral.ring, shift);
  n_chords_ += lateral.has_chord;
  curvature_ += max_size - lateral.size;
  // By Euler's formula every cage has rings smaller than hexagons. Starting only from the lowest
  // of them finds it once, and lets threads share nothing but the database.
  const bool is_for_another = lateral.size < max_size && key < keys_[0];
  if (is_for_another || n_chords_ > max_chords_ || curvature_ > 12 || n_rings_ == max_faces) {
    return unknown;
  }
  keys_[n_rings_] = key;
  Member& added = members_[n_rings_];
  added.ring = lateral.ring;
  added.shift = shift;
  added.size = lateral.size;
  added.is_reversed = bottom.is_reversed != lateral.runs_same_way;
  added.known = 0;
  return n_rings_++;
}

// False if either has another ring on that edge.
inline bool LayeredStructure::link(int a, int edge_of_a, int b, int edge_of_b) {
  Member &first = members_[a], &second = members_[b];
  const unsigned has_a = first.known >> edge_of_a & 1, has_b = second.known >> edge_of_b & 1;
  if (has_a | has_b) return has_a && has_b && first.beside[edge_of_a] == b;
  first.beside[edge_of_a] = static_cast<std::int16_t>(b);
  second.beside[edge_of_b] = static_cast<std::int16_t>(a);
  first.known |= 1u << edge_of_a;
  second.known |= 1u << edge_of_b;
  links_[n_links_++] = {static_cast<std::int16_t>(a), static_cast<std::int16_t>(edge_of_a)};
  links_[n_links_++] = {static_cast<std::int16_t>(b), static_cast<std::int16_t>(edge_of_b)};
  return true;
}

bool LayeredStructure::overlap(int bottom, const Lateral* cup) {
  const Member& member = members_[bottom];
  const int size = member.size;
  const unsigned all = (1u << size) - 1, fresh = all & ~member.known;
  auto turned = [=](unsigned edges) { return (edges << 1 | edges >> (size - 1)) & all; };
  // Some of the laterals may have come in by other cups, without being known to lie here.
  for (unsigned left = bottom > 0 ? fresh : 0; left != 0; left &= left - 1) {
    const int edge = lowest_bit(left), lateral = find(key_of(member, cup[edge]));
    if (lateral != unknown && !link(bottom, edge, lateral, cup[edge].edge)) return false;
  }
  // The new rings are numbered outwards from the known ones, at the bottom's lowest corner first.
  while (member.known != all) {
    const int corner = member.known == 0 ? 0 : lowest_bit(member.known ^ turned(member.known));
    const int edge = member.known >> corner & 1 ? edge_beside(corner, false, size) : corner;
    const int lateral = add(member, cup[edge]);
    if (lateral == unknown) return false;
    link(bottom, edge, lateral, cup[edge].edge);
  }
  // In the belt each lateral lies beside the next. An earlier cup has said so, if it is on either.
  unsigned later = 0;
  for (int edge = 0; edge < size; ++edge) later |= unsigned{member.beside[edge] > bottom} << edge;
  for (unsigned corners = later & turned(later); corners != 0; corners &= corners - 1) {
    const int next = lowest_bit(corners), edge = edge_beside(next, false, size);
    const Lateral &a = cup[edge], &b = cup[next];
    if (!link(member.beside[edge], edge_beside(a.edge, a.runs_same_way, a.size),
              member.beside[next], edge_beside(b.edge, !b.runs_same_way, b.size))) {
      return false;
    }
  }
  return true;
}

void LayeredStructure::undo(const Mark& mark) {
  while (n_links_ > mark.n_links) {
    const auto [ring, edge] = links_[--n_links_];
    members_[ring].known &= ~(1u << edge);
  }
  n_rings_ = mark.n_rings;
  n_chords_ = mark.n_chords;
  curvature_ = mark.curvature;
}

bool LayeredStructure::could_close_within(int n_vertices) {
  // A cage has 2F - 4 vertices, and no ring adds more than 3 to the curvature.
  if (2 * (n_rings_ + (12 - curvature_ + 2) / 3) - 4 > n_vertices) return false;
  vertices_.clear();
  rings_at_.assign(max_size * n_rings_, 0);
  for (const Member& member : Span<Member>(members_.data(), n_rings_)) {
    for (const Corner& corner : rings_.corners[member.ring]) {
      if (++rings_at_[vertices_.insert(corner.node().moved(member.shift).key())] > 3) return false;
    }
  }
  return int(vertices_.size()) <= n_vertices;
}

bool LayeredStructure::emit_if_cage(Surfaces& cages) {
  Array<Node>& nodes = cages.vertices.values;
  Array<Local>& packed = cages.packed_faces.values;
  const std::size_t first_node = nodes.size(), n_corners = max_size * n_rings_ - curvature_;
  nodes.resize(first_node + n_corners);
  packed.resize(packed.size() + n_rings_ + n_corners);
  Local* out = packed.data() + cages.packed_faces.offsets.back();
  vertices_.clear();
  bool is_closed = true;
  for (const Member& member : Span<Member>(members_.data(), n_rings_)) {
    const Corner* corners = rings_.corners[member.ring].begin();
    *out++ = member.size;
    vertices_.insert_each(
        member.size, [&](std::size_t i) { return corners[i].node().moved(member.shift).key(); },
        [&](std::size_t i, Index vertex) {
          nodes[first_node + vertex] = corners[i].node().moved(member.shift);
          out[member.is_reversed ? member.size - 1 - i : i] = static_cast<Local>(vertex);
        });
    out += member.size;
    is_closed &= are_distinct({member.beside.data(), member.size});  // no two rings meet twice
  }
  const std::size_t n_vertices = vertices_.size(), n_edges = n_corners / 2;
  nodes.resize(first_node + n_vertices);
  cages.vertices.end_row();
  cages.packed_faces.end_row();
  if (n_rings_ + n_vertices == 2 + n_edges && is_closed && 3 * n_vertices == n_corners) return true;
  cages.vertices.pop_row();
  cages.packed_faces.pop_row();
  return false;
}

}  // namespace cagecore
