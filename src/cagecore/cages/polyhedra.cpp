#include "cagecore/cages/polyhedra.hpp"

#include <set>

namespace cagecore {
namespace {

void add_face(Span<Local> face, Index first_point, Polyhedra& out) {
  const std::size_t start = out.faces.values.size(), size = face.size();
  for (std::size_t k = 0; k < size; ++k) {
    const Index point = first_point + face[k], next = first_point + face[next_corner(k, size)];
    out.faces.values.push_back(point);
    out.following.push_back(start + next_corner(k, size));
    if (point < next) out.edges.append({point, next});
    if (k < 2) continue;
    out.triangles.append({first_point + face[0], first_point + face[k - 1], point});
    out.are_edges.append({k == 2, true, k + 1 == size});
  }
  out.faces.end_row();
}

}  // namespace

Polyhedra lay_out_polyhedra(const CageList& cages, Span<Index> chosen, Span<Vec3> moves,
                            const Frame& frame) {
  if (!moves.empty() && moves.size() != chosen.size()) throw Error("each cage needs its move");
  const std::size_t n_waters = frame.oxygens.size();
  Polyhedra out;
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    const Index cage = chosen[i], first_point = to_index(out.points.size());
    if (cage >= cages.size()) throw Error("there is no such cage");
    const Index first = cages.waters[cage][0];
    const Vec3 anchor = first < n_waters ? frame.oxygens[first] : frame.additives[first - n_waters];
    for (Index k = cages.waters.offsets[cage]; k < cages.waters.offsets[cage + 1]; ++k) {
      const Vec3 point = anchor + cages.displacements[k];
      out.points.push_back(moves.empty() ? point : point + moves[i]);
    }
    for (Index face = cages.face_offsets[cage]; face < cages.face_offsets[cage + 1]; ++face) {
      add_face(cages.faces[face], first_point, out);
      out.cage_of_face.push_back(i);
    }
  }
  return out;
}

Array<Index> find_layers(const CageList& cages, std::size_t cage, std::size_t first_face) {
  const Index start = cages.face_offsets.at(cage);
  Array<Index> layers(cages.face_offsets.at(cage + 1) - start, no_index);
  layers.at(first_face) = 0;
  auto edges_of = [&](std::size_t face) {
    const Span<Local> ring = cages.faces[start + face];
    Array<std::pair<Local, Local>> edges;
    for (std::size_t k = 0; k < ring.size(); ++k) {
      edges.push_back(std::minmax(ring[k], ring[next_corner(k, ring.size())]));
    }
    return edges;
  };
  for (Index layer = 0; std::count(layers.begin(), layers.end(), no_index) > 0; ++layer) {
    std::set<std::pair<Local, Local>> rim;
    for (std::size_t face = 0; face < layers.size(); ++face) {
      if (layers[face] != layer) continue;
      for (const auto& edge : edges_of(face)) rim.insert(edge);
    }
    if (rim.empty()) throw Damaged("the faces of this cage are not all joined");
    for (std::size_t face = 0; face < layers.size(); ++face) {
      for (const auto& edge : edges_of(face)) {
        if (layers[face] == no_index && rim.count(edge) > 0) layers[face] = layer + 1;
      }
    }
  }
  return layers;
}

}  // namespace cagecore
