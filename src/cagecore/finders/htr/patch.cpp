#include "cagecore/finders/htr/patch.hpp"

namespace cagecore {
namespace {

// A load is quicker than a shift by a variable.
constexpr auto port_bits = [] {
  std::array<std::uint64_t, max_bonds> bits{};
  for (int port = 0; port < max_bonds; ++port) bits[port] = Patch::Fan::port_bit(port);
  return bits;
}();

}  // namespace

// Patches reach into memory in no order, so it is brought to the cache well before they get there.
void Patch::fetch_ahead(Index ring) const {
  const std::size_t later =
      std::min<std::size_t>(std::size_t{ring} + rings_ahead, rings_.size() - 1);
  const std::size_t water = corners_[corner_offsets_[ring]].water + waters_ahead;
  prefetch(corners_ + corner_offsets_[later]);
  prefetch(has_chord_ + later);
  prefetch(turns_ + turn_offsets_[std::min(water, rings_.sites().size())]);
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
  if (++steps_ % StepBudget::batch == 0) search_.budget.spend(steps_ - steps_before_);
  const Span<Corner> corners(corners_ + corner_offsets_[ring],
                             corner_offsets_[ring + std::size_t{1}] - corner_offsets_[ring]);
  const int size = static_cast<int>(corners.size());
  const Tally before = last_->tally;
  const int n_chords = before.n_chords + has_chord_[ring], curvature = before.curvature + 6 - size;
  if (n_chords > max_chords_ || curvature > max_curvature_ || before.n_vertices > max_vertices ||
      (last_ + 1 == faces_.end() && !make_room_for_giant())) {
    return false;
  }

  const std::uint64_t field = Fan::field_after(last_->field);
  Face& face = *++last_;
  face.size = size;
  face.corners = corners.begin();
  face.field = field;
  face.tally = {before.n_faces + 1, before.n_vertices + size, n_chords, curvature};
  for (int i = min_ring_size; i < 6; ++i) {
    face.vertices[i] = &table_.back();
    face.before[i] = {};
  }
  const std::uint64_t flags = field | Fan::in_use;
  Fan sum{0};
  unsigned n_shared = 0;  // edges
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Corner& corner = corners[i];
    const std::uint64_t place = corner.water | std::uint64_t(corner.shift + shift) << 48;
    // First choices lie in a quarter of the table, which is all that most patches then touch.
    Vertex* vertex = &table_[corner.water % (table_size / 4)];
    if (vertex->is_other_than(place)) vertex = probe(vertex, place);
    const std::uint64_t fan = vertex->fan.word, next = port_bits[corner.next];
    prefetch(turns_ + turn_offsets_[corner.water]);
    face.before[i].word = fan;
    face.vertices[i] = vertex;
    vertex->place = place;
    vertex->fan.word = ((fan ^ next ^ port_bits[corner.previous]) + 1) | flags;
    sum.word += fan;
    n_shared += (fan & next) != 0;
  }
  face.tally.n_vertices -= sum.n_in_use();
  // A second face at a vertex shares one open edge there, a third shares two, and a fourth cannot.
  // Sharing more means meeting a face thrice, so it is enough to compare the sums.
  const bool may_meet_thrice =
      ((sum.word + Fan::each_field) & 4 * Fan::each_field) != 0 || sum.n_in_use() > 6;
  auto is_sure = [&] { return face.tally.n_faces <= Fan::n_fields + 1 && face.size <= 6; };
  if (sum.n_faces() != 2 * n_shared ||
      (may_meet_thrice && (is_sure() || last_meets_a_face_twice())) ||
      (steps_ - steps_before_ > steps_for_giants && last_makes_a_giant())) {
    remove_last();
    return false;
  }
  return true;
}

bool Patch::make_room_for_giant() {
  const std::size_t size = faces_.size();
  faces_.resize(1 + max_faces);
  last_ = &faces_[size - 1];
  return size < faces_.size();
}

// The slot of a vertex whose first choice is taken. Its images go different ways.
Patch::Vertex* Patch::probe(Vertex* taken, std::uint64_t place) {
  std::size_t slot = taken - table_.data() + 65 * (place >> 48);
  do {
    slot = (slot + table_size / 4 + 61) % table_size;
  } while (table_[slot].is_other_than(place));
  return &table_[slot];
}

bool Patch::last_meets_a_face_twice() const {
  const Face& last = *last_;
  for (const Face* face = &faces_[1]; face != last_; ++face) {
    int shared = 0;
    for (int i = 0; i < last.size; ++i) {
      shared += (last.before[i].word & face->field) && face->has(last.vertices[i]);
    }
    if (shared > 2) return true;
  }
  return false;
}

// A cage has 2F - 4 vertices, and no face adds more than 3 to the curvature.
bool Patch::last_makes_a_giant() const {
  const Tally& tally = last_->tally;
  const int fewest_faces = tally.n_faces + (12 - tally.curvature + 2) / 3;
  return std::max(tally.n_vertices, 2 * fewest_faces - 4) > sure_vertices;
}

Patch::Gap Patch::tightest_gap() {
  if (n_faces() == 1) return next_gap(*last_);
  Gap tightest;
  int fewest = std::numeric_limits<int>::max();
  // The newest faces come first, since a dead end is most likely theirs.
  for (Index face = n_faces(); face > 0; --face) {
    for (int i = 0; i < faces_[face].size; ++i) {
      const Vertex& vertex = *faces_[face].vertices[i];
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
  const int n_vertices = last_->tally.n_vertices, n_edges = 3 * n_vertices / 2;
  if (n_faces() + n_vertices - n_edges != 2) return;
  Array<Node>& all_nodes = surfaces.vertices.values;
  Array<Local>& packed = surfaces.packed_faces.values;
  all_nodes.resize(all_nodes.size() + n_vertices + 1);
  packed.resize(packed.size() + n_faces() + 2 * n_edges);
  Node* const nodes = all_nodes.data() + surfaces.vertices.offsets.back();
  Local* out = packed.data() + surfaces.packed_faces.offsets.back();

  // Vertices are numbered as they came. Two faces run opposite ways along their common edge.
  static constexpr Port Corner::* ways[] = {&Corner::next, &Corner::previous};
  std::uint64_t n_numbered = 0;
  for (const Face& face : Span<Face>(&faces_[1], n_faces())) {
    const std::size_t size = face.size;
    *out++ = static_cast<Local>(size);
    std::uint64_t clashes = 0;
    std::uint64_t* marks[max_ring_size];
    for (std::size_t i = 0; i < size; ++i) {
      std::uint64_t& mark = *(marks[i] = &numbered_[face.vertices[i] - table_.data()]);
      const bool is_new = face.before[i].word == 0;
      mark ^= (mark ^ n_numbered) & -std::uint64_t{is_new};
      nodes[n_numbered] = face.vertices[i]->node();
      n_numbered += is_new;
      clashes |= mark & port_bits[face.corners[i].next];
    }
    const std::size_t flipped = clashes != 0;
    const Port Corner::* const leaves_by = ways[flipped];
    Local* next = out + flipped * (size - 1);
    for (std::size_t i = 0; i < size; ++i, next += 1 - 2 * std::ptrdiff_t(flipped)) {
      *next = static_cast<Local>(*marks[i] |= port_bits[face.corners[i].*leaves_by]);
    }
    out += size;
  }
  all_nodes.pop_back();
  surfaces.vertices.end_row();
  surfaces.packed_faces.end_row();
}

}  // namespace cagecore
