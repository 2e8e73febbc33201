#include "cagecore/cages/restore.hpp"

#include <numeric>

namespace cagecore {
namespace {

// A closed surface has each edge once in each direction.
void check_closed(Faces faces, std::size_t n_vertices) {
  if (n_vertices <= 64) {
    std::uint64_t leaving[64] = {}, arriving[64] = {}, repeated = 0;  // a bit for each other end
    std::size_t n_edges = 0;
    for (const Span<Local> face : faces) {
      Local from = face.back();
      for (const Local to : face) {
        repeated |= (leaving[from] >> to & 1) | (from == to);
        leaving[from] |= std::uint64_t{1} << to;
        arriving[to] |= std::uint64_t{1} << std::exchange(from, to);
      }
      n_edges += face.size();
    }
    return check_stored(!repeated && n_edges >= 2 * n_vertices &&
                        std::equal(leaving, leaving + n_vertices, arriving));
  }
  Array<std::pair<Local, Local>> forward, backward;
  for (const Span<Local> face : faces) {
    Local from = face.back();
    for (const Local to : face) {
      check_stored(from != to);
      forward.emplace_back(from, to);
      backward.emplace_back(to, from);
      from = to;
    }
  }
  std::sort(forward.begin(), forward.end());
  std::sort(backward.begin(), backward.end());
  check_stored(forward == backward && forward.size() >= 2 * n_vertices &&
               std::adjacent_find(forward.begin(), forward.end()) == forward.end());
}

// The vector to each vertex of the chosen cages from the first of its cage.
Ragged<Vec3> find_displacements(Run& run, const CageList& list, Span<Index> chosen,
                                Span<FarVertex> far, const Sites& sites) {
  Ragged<Vec3> displacements;
  collect_each(run, even_blocks(chosen.size(), 256), displacements, [&](Index i, auto& out) {
    const Span<Index> waters = list.waters[chosen[i]];
    for (const Index water : waters) {
      out.values.push_back(
          sites.box.minimum_image(sites.positions[water] - sites.positions[waters[0]]));
    }
    out.end_row();
  });
  for (const FarVertex& one : far) {
    const Vec3 displacement{one.x, one.y, one.z};
    check_stored(one.vertex < displacements.values.size() && norm(displacement) < 1e4);
    displacements.values[one.vertex] = displacement;
  }
  return displacements;
}

// Within half the least width there is one image; the margin is for rounded coordinates.
double sure_distance(const Box& box) { return std::max(box.least_width() / 2 - 0.1, 0.0); }

}  // namespace

bool may_have_far_vertices(const Cages& cages) {
  return cages.widest > sure_distance(cages.sites->box);
}

Array<FarVertex> find_far_vertices(const CageList& list, const Box& box) {
  const double sure = sure_distance(box);
  Array<FarVertex> far;
  for (std::size_t vertex = 0; vertex < list.displacements.size(); ++vertex) {
    const Vec3 to = list.displacements[vertex];
    if (norm2(to) > sure * sure)
      far.push_back({Index(vertex), float(to.x), float(to.y), float(to.z)});
  }
  return far;
}

Cages restore_cages(Run& run, const CageList& list, Span<Index> chosen, Span<FarVertex> far,
                    const Frame* frame, std::size_t n_waters) {
  const auto sites =
      std::make_shared<Sites>(frame ? Sites::unsorted(run, frame->n_vertices(), frame->vertices(),
                                                      frame->box, Index(frame->oxygens.size()))
                                    : Sites::unsorted(run, n_waters, {}, Box(), no_index));
  for (const Index cage : chosen) {
    check_stored(cage < list.size());
    for (const Index water : list.waters[cage]) check_stored(water < sites->size());
  }
  const Ragged<Vec3> displacements =
      frame ? find_displacements(run, list, chosen, far, *sites) : Ragged<Vec3>();
  Surfaces restored;
  collect_each(run, even_blocks(chosen.size(), 256), restored, [&](Index i, Surfaces& surfaces) {
    const Index cage = chosen[i];
    const Span<Index> waters = list.waters[cage];
    auto shift_of = [&](std::size_t k) {
      const Vec3 needed = sites->positions[waters[0]] + displacements[i][k];
      return sites->box.shift_of(needed - sites->positions[waters[k]]);
    };
    for (std::size_t k = 0; k < waters.size(); ++k) {
      surfaces.vertices.values.push_back({waters[k], frame ? shift_of(k) : Shift{0}});
    }
    surfaces.vertices.end_row();
    Array<Local>& packed = surfaces.packed_faces.values;
    for (Index face = list.face_offsets[cage]; face < list.face_offsets[cage + 1]; ++face) {
      packed.push_back(static_cast<Local>(list.faces[face].size()));
      packed.append(list.faces[face]);
    }
    surfaces.packed_faces.end_row();
    check_closed(surfaces.faces(surfaces.size() - 1), waters.size());
  });
  return finish_cages(run, sites, restored, Finish::keeping_repeats);
}

PackedCages pack_cages(Run& run, const Cages& cages) {
  PackedCages packed{list_cages(run, cages), {}, std::int64_t(cages.sites->size())};
  packed.far_vertices = find_far_vertices(packed.list, cages.sites->box);
  return packed;
}

Cages unpack_cages(Run& run, const PackedCages& packed, const Frame* frame) {
  packed.list.check();
  Array<Index> all(packed.list.size());
  std::iota(all.begin(), all.end(), Index{0});
  return restore_cages(run, packed.list, all, packed.far_vertices, frame, packed.n_waters);
}

}  // namespace cagecore
