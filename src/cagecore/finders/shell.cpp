#include "cagecore/finders/shell.hpp"

namespace cagecore {

void Shell::clear() {
  std::fill_n(n_faces_.begin(), n_vertices(), 0);
  vertex_numbers_.clear();
  faces_.clear();
}

void Shell::add(PlacedRing placed, bool flipped) {
  const Span<Corner> corners = rings_.corners[placed.ring];
  if (vertices_.size() <= n_vertices() + max_ring_size) {
    if (n_vertices() > 30'000) throw Error("a shell has too many waters; lower the radius");
    vertices_.resize(2 * (n_vertices() + max_ring_size));
    n_faces_.resize(vertices_.size(), 0);
  }
  Face& face = faces_.emplace_back() = {};
  face.size = static_cast<int>(corners.size());
  Node* const vertices = vertices_.data();
  int* const n_faces = n_faces_.data();
  Local* next = face.vertices.data() + flipped * (corners.size() - 1);
  Node node{};
  vertex_numbers_.insert_each(
      corners.size(),
      [&](std::size_t i) { return (node = corners[i].node().moved(placed.shift)).key(); },
      [&, step = flipped ? -1 : 1](std::size_t i, Index vertex) {
        vertices[vertex] = node;
        ++n_faces[vertex];
        next[step * std::ptrdiff_t(i)] = static_cast<Local>(vertex);
      });
}

void Shell::list_edges() {
  edge_numbers_.clear();
  edges_.clear();
  for (int f = 0; f < static_cast<int>(faces_.size()); ++f) {
    for (int i = 0; i < faces_[f].size; ++i) {
      const Index edge = edge_numbers_.insert(edge_key(faces_[f].at(i), faces_[f].at(i + 1)));
      Sides& sides = edge < edges_.size() ? edges_[edge] : edges_.emplace_back(Sides{});
      sides.faces[sides.count % 2] = f;
      sides.from[sides.count++ % 2] = faces_[f].at(i);
    }
  }
}

Saturation Shell::saturation() {
  if (faces_.empty()) return {0, 0};
  edge_numbers_.clear();
  Array<int> vertex_edges(n_vertices(), 0), edge_faces;
  for (const Face& face : faces_) {
    for (int i = 0; i < face.size; ++i) {
      const Index edge = edge_numbers_.insert(edge_key(face.at(i), face.at(i + 1)));
      if (edge == edge_faces.size()) {
        edge_faces.push_back(0);
        ++vertex_edges[face.at(i)];
        ++vertex_edges[face.at(i + 1)];
      }
      ++edge_faces[edge];
    }
  }
  const double saturated =
      std::count_if(vertex_edges.begin(), vertex_edges.end(), [](int n) { return n >= 3; });
  const double shared = std::count(edge_faces.begin(), edge_faces.end(), 2);
  return {saturated / vertex_edges.size(), shared / edge_faces.size()};
}

bool Shell::close_up() {
  if (faces_.empty() || *std::min_element(n_faces().begin(), n_faces().end()) < 2) return false;
  list_edges();
  if (std::any_of(edges_.begin(), edges_.end(), [](const Sides& s) { return s.count != 2; })) {
    return false;
  }
  // Neighbours must run along their common edge in opposite ways.
  constexpr int unknown = -1;
  Array<int> flipped(faces_.size(), unknown), queue{0};
  flipped[0] = 0;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Face& face = faces_[queue[next]];
    for (int i = 0; i < face.size; ++i) {
      const Sides& sides = edges_[edge_numbers_.find(edge_key(face.at(i), face.at(i + 1)))];
      const int other = sides.faces[sides.faces[0] == queue[next]];
      const int wanted = flipped[queue[next]] ^ (sides.from[0] == sides.from[1]);
      if (flipped[other] == unknown) queue.push_back(other);
      if (std::exchange(flipped[other], wanted) == 1 - wanted) return false;
    }
  }
  for (const int f : queue) {
    Local* first = faces_[f].vertices.data();
    if (flipped[f]) std::reverse(first, first + faces_[f].size);
  }
  return queue.size() == faces_.size();
}

// A surface that touches itself has fewer distinct vertices, and so fails too.
bool Shell::is_sphere() const {
  std::size_t corners = 0;
  for (const Face& face : faces_) corners += face.size;
  return faces_.size() + n_vertices() == 2 + corners / 2;
}

Rank Shell::rank() const {
  if (std::any_of(n_faces().begin(), n_faces().end(), [](int n) { return n != 3; }))
    return other_cage;
  const bool triangle =
      std::any_of(faces_.begin(), faces_.end(), [](const Face& face) { return face.size == 3; });
  return triangle ? sec_with_triangles : plain_sec;
}

// A triangle is dependent if one of its edges can go and leave three edges at both ends. It joins
// its smallest such neighbour, across the longest such edge, since a stray bond is a long one.
bool Shell::merge_a_triangle() {
  if (std::none_of(faces_.begin(), faces_.end(), [](const Face& f) { return f.size == 3; })) {
    return false;
  }
  list_edges();
  const Sites& sites = rings_.sites();
  int triangle = -1, neighbour = -1, corner = 0;
  std::pair<int, double> best{std::max(rings_.max_size, 6), -1e300};  // size, and length negated
  for (int f = 0; f < static_cast<int>(faces_.size()); ++f) {
    for (int i = 0; i < 3 && faces_[f].size == 3; ++i) {
      const Local a = faces_[f].at(i), b = faces_[f].at(i + 1), apex = faces_[f].at(i + 2);
      if (n_faces_[a] < 4 || n_faces_[b] < 4) continue;
      const Sides& sides = edges_[edge_numbers_.find(edge_key(a, b))];
      const int other = sides.faces[sides.faces[0] == f];
      const Face& face = faces_[other];
      const std::pair<int, double> merit{
          face.size, -norm2(sites.position(vertices_[a]) - sites.position(vertices_[b]))};
      const auto end = face.vertices.begin() + face.size;
      if (merit < best && std::find(face.vertices.begin(), end, apex) == end) {
        std::tie(best, triangle, neighbour, corner) = std::make_tuple(merit, f, other, i);
      }
    }
  }
  if (triangle < 0) return false;

  // The neighbour runs from b to a, and now goes by way of the apex.
  const Face lost = faces_[triangle];
  Face& face = faces_[neighbour];
  const auto first = face.vertices.begin(), last = first + face.size;
  std::rotate(first, std::find(first, last, lost.at(corner)), last);
  face.vertices[face.size++] = lost.at(corner + 2);
  --n_faces_[lost.at(corner)];
  --n_faces_[lost.at(corner + 1)];
  faces_.erase_from(std::copy(&faces_[triangle] + 1, faces_.end(), &faces_[triangle]));
  return true;
}

void Shell::emit(Surfaces& cages, bool outward, double radius) {
  bool merged = false;
  while (merge_a_triangle()) merged = true;
  cages.vertices.add_row(vertices());
  Array<Local>& packed = cages.packed_faces.values;
  std::size_t size = packed.size();
  packed.resize(size + (1 + max_ring_size) * faces_.size());
  for (const Face& face : faces_) {
    packed[size] = static_cast<Local>(face.size);
    std::copy(face.vertices.begin(), face.vertices.end(), &packed[size + 1]);
    size += 1 + face.size;
  }
  packed.resize(size);
  cages.packed_faces.end_row();

  shape_.load(rings_.sites(), cages, cages.size() - 1);
  if (within_size_limits(shape_) && shape_.radius() <= radius &&
      (!outward || shape_.orientation() > 0)) {
    cages.ranks.push_back(std::min(rank(), merged ? sec_with_triangles : plain_sec));
  } else {
    cages.vertices.pop_row();
    cages.packed_faces.pop_row();
  }
}

bool within_size_limits(const Polyhedron& shape) {
  for (const Span<Local> face : shape.faces()) {
    Vec3 sum{0, 0, 0};
    double count = 0;
    for_each_padded(face.size(), [&](std::size_t i) { sum += shape.points()[face[i]], ++count; });
    const auto size = double(int(face.size()));
    sum -= shape.points()[face.back()] * (count - size);
    if (norm2(sum) < nearest_face * nearest_face * size * size) return false;
  }
  return shape.radius() <= furthest_vertex;
}

}  // namespace cagecore
