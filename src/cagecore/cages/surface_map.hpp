// How the faces of one cage fit together: its half-edges.
#pragma once

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Half-edges are numbered face by face, in the order of the cage's faces and their vertices.
class SurfaceMap {
 public:
  struct HalfEdge {
    Local from, to;
    Local face_size, beyond;  // the latter is the size of the face on the other side
    Index next;               // in the same face
    Index twin;               // the same edge, in the other face
  };

  void load(const Surfaces& surfaces, std::size_t cage) {
    n_vertices_ = surfaces.vertices[cage].size();
    edges_.resize(surfaces.packed_faces[cage].size());
    if (lookup_.size() < row * n_vertices_) lookup_.resize(row * n_vertices_, 0);
    HalfEdge* const edges = edges_.data();
    Index *const lookup = lookup_.data(), count = 0;
    for (const Span<Local> face : surfaces.faces(cage)) {
      const auto size = Local(face.size());
      auto add = [&](std::size_t i, std::size_t next) {
        lookup[slot(face[i], face[next])] = Index(count + i);
        edges[count + i] = {face[i], face[next], size, 0, Index(count + next), 0};
      };
      // An edge that a small face lacks is replaced by an earlier one.
      add(0, 1), add(1, 2);
      for (std::size_t i = 2; i < 5; ++i)
        add(std::min(i, face.size() - 2), std::min(i + 1, face.size() - 1));
      for (std::size_t i = 6; i < face.size(); ++i) add(i - 1, i);
      add(size - 1, 0);
      count += size;
    }
    edges_.resize(count);
    for (HalfEdge& edge : edges_) {
      auto is_twin = [&](const HalfEdge& other) {
        return ((other.from ^ edge.to) | (other.to ^ edge.from)) == 0;
      };
      std::size_t twin = lookup[slot(edge.to, edge.from)];
      if (twin >= count || !is_twin(edges[twin])) {
        twin = std::find_if(edges, edges + count, is_twin) - edges;
        if (twin == count) throw Error("a cage is not a closed surface");
      }
      edge.twin = Index(twin);
      edge.beyond = edges[twin].face_size;
    }
  }

  Index size() const { return static_cast<Index>(edges_.size()); }
  std::size_t n_vertices() const { return n_vertices_; }
  const HalfEdge& operator[](Index i) const { return edges_[i]; }

 private:
  // The half-edge between two vertices. Only in a cage of over `row` can two share a slot.
  static constexpr std::size_t row = 64;
  static std::size_t slot(Local from, Local to) { return from * row + to % row; }

  Array<HalfEdge> edges_;
  Array<Index> lookup_;
  std::size_t n_vertices_ = 0;
};

}  // namespace cagecore
