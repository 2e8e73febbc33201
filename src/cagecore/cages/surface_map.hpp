// How the faces of one cage fit together: its half-edges.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Half-edges are numbered face by face, in the order of the cage's faces and their vertices.
class SurfaceMap {
 public:
  struct HalfEdge {
    Local from, to;
    Local face_size;
    Index next;  // in the same face
    Index twin;  // the same edge, in the other face
  };

  void load(const Surfaces& surfaces, std::size_t cage) {
    n_vertices_ = surfaces.vertices[cage].size();
    edges_.resize(surfaces.packed_faces[cage].size());
    if (lookup_.size() < row * n_vertices_) lookup_.resize(row * n_vertices_, 0);
    Index count = 0;
    for (const Span<Local> face : surfaces.faces(cage)) {
      const Index first = count;
      for (std::size_t i = 0; i < face.size(); ++i) {
        const std::size_t next = next_corner(i, face.size());
        lookup_[slot(face[i], face[next])] = count;
        edges_[count++] = {face[i], face[next], Local(face.size()), Index(first + next), 0};
      }
    }
    edges_.resize(count);
    for (HalfEdge& edge : edges_) {
      auto is_twin = [&](const HalfEdge& other) {
        return other.from == edge.to && other.to == edge.from;
      };
      edge.twin = lookup_[slot(edge.to, edge.from)];
      if (edge.twin < count && is_twin(edges_[edge.twin])) continue;
      edge.twin = Index(std::find_if(edges_.begin(), edges_.end(), is_twin) - edges_.begin());
      if (edge.twin == count) throw Error("a cage is not a closed surface");
    }
  }

  Index size() const { return static_cast<Index>(edges_.size()); }
  std::size_t n_vertices() const { return n_vertices_; }
  const HalfEdge& operator[](Index i) const { return edges_[i]; }
  // The size of the face on the other side.
  int beyond(Index i) const { return edges_[edges_[i].twin].face_size; }

 private:
  // The half-edge between two vertices. Only in a cage of over `row` can two share a slot.
  static constexpr std::size_t row = 64;
  static std::size_t slot(Local from, Local to) { return from * row + to % row; }

  Array<HalfEdge> edges_;
  std::vector<Index> lookup_;
  std::size_t n_vertices_ = 0;
};

}  // namespace cagecore
