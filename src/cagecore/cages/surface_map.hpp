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
    edges_.clear();
    earlier_.clear();
    latest_.assign(surfaces.vertices[cage].size(), no_index);
    for (const Span<Local> face : surfaces.faces(cage)) {
      const auto first = static_cast<Index>(edges_.size()), size = static_cast<Index>(face.size());
      for (Index i = 0; i < size; ++i) {
        const Index next = i + 1 == size ? 0 : i + 1;
        edges_.push_back({face[i], face[next], static_cast<Local>(size), first + next, no_index});
        earlier_.push_back(std::exchange(latest_[face[i]], first + i));
      }
    }
    for (HalfEdge& edge : edges_) {
      for (Index i = latest_[edge.to]; i != no_index; i = earlier_[i]) {
        edge.twin = edges_[i].to == edge.from ? i : edge.twin;
      }
      if (edge.twin == no_index) throw Error("a cage is not a closed surface");
    }
  }

  Index size() const { return static_cast<Index>(edges_.size()); }
  std::size_t n_vertices() const { return latest_.size(); }
  const HalfEdge& operator[](Index i) const { return edges_[i]; }
  // The size of the face on the other side.
  int beyond(Index i) const { return edges_[edges_[i].twin].face_size; }

 private:
  std::vector<HalfEdge> edges_;
  std::vector<Index> latest_, earlier_;  // chains of the half-edges that leave each vertex
};

}  // namespace cagecore
