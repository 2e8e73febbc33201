// The rings round one void, and whether they make a face-saturated cage
// (Guo et al., Phys. Chem. Chem. Phys. 13, 12048, 2011).
#pragma once

#include "cagecore/base/key_table.hpp"
#include "cagecore/cages/polyhedron.hpp"

namespace cagecore {

// FSICA's size limits, in ångström from the cage's centre.
constexpr double nearest_face = 1.41;
constexpr double furthest_vertex = 12;
// More faces than fit on a sphere of that radius.
constexpr std::size_t max_wall = 400;

// Among rivals, an SEC of plain 4- to 6-rings beats one that has or had a triangle, which beats
// any other cage.
enum Rank : std::uint8_t { other_cage, sec_with_triangles, plain_sec };

// The shares of vertices with three or more edges, and of edges with exactly two faces.
struct Saturation {
  double zeta_v, zeta_e;
};

class Shell {
 public:
  explicit Shell(const Rings& rings) : rings_(rings) {}

  void clear();
  void add(PlacedRing face, bool flipped = false);

  Span<Node> vertices() const { return {vertices_.data(), n_vertices()}; }
  Saturation saturation();

  // Turns all faces the same way. False unless they are connected, with two on every edge.
  bool close_up();
  // These are for a closed shell.
  bool is_sphere() const;
  Rank rank() const;

  // Merges dependent triangles, and appends the cage if it is within the size limits. With
  // `outward`, the faces must also turn anticlockwise as seen from outside.
  void emit(Surfaces& cages, bool outward, double radius = furthest_vertex);

 private:
  struct Face {
    std::array<Local, max_ring_size> vertices;
    int size;

    Local at(int i) const { return vertices[i < size ? i : i - size]; }
  };

  // The faces on an edge, each with the vertex at which it enters the edge.
  struct Sides {
    int count;
    int faces[2];
    Local from[2];
  };

  static Key edge_key(Local a, Local b) { return Key{std::min(a, b)} << 16 | std::max(a, b); }
  std::size_t n_vertices() const { return vertex_numbers_.size(); }
  Span<int> n_faces() const { return {n_faces_.data(), n_vertices()}; }
  void list_edges();
  bool merge_a_triangle();

  const Rings& rings_;
  KeyTable vertex_numbers_, edge_numbers_;
  // Both have room beyond the vertices so far.
  Array<Node> vertices_;
  Array<int> n_faces_;  // at each vertex
  Array<Face> faces_;
  Array<Sides> edges_;
  Polyhedron shape_;
};

bool within_size_limits(const Polyhedron& shape);

}  // namespace cagecore
