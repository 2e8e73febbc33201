#include "cagecore/cages/drawing.hpp"

#include "cagecore/parallel/group.hpp"
#include "cagecore/parallel/select.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

// Every vertex of every chosen cage, cage by cage.
struct Vertices {
  Array<Index> offsets, cage_of;
  Array<std::int64_t> waters;
  Array<Vec3> positions;
};

Vertices place_vertices(Run& run, const Cages& cages, Span<Index> chosen, Span<Vec3> moves,
                        const Frame& frame) {
  const Sites& sites = *cages.sites;
  Array<Index> offsets = zeros(run, chosen.size() + 1);
  run.loop(chosen.size(), [&](std::size_t i) {
    if (chosen[i] >= cages.size()) throw Error("a cage index is out of range");
    offsets[i] = Index(cages.surfaces.vertices[chosen[i]].size());
  });
  const Index count = to_offsets(run, offsets.data(), offsets.size());
  Vertices all{std::move(offsets), Array<Index>(count), Array<std::int64_t>(count),
               Array<Vec3>(count)};
  run.loop(chosen.size(), [&](std::size_t i) {
    const Span<Node> nodes = cages.surfaces.vertices[chosen[i]];
    const Node lowest = nodes[cages.first_vertex(chosen[i])];
    Vec3 anchor = frame.vertex(sites.order[lowest.water]);
    if (!moves.empty()) anchor += moves[i];
    const Vec3 origin = sites.position(lowest);
    Index vertex = all.offsets[i];
    for (const Node node : nodes) {
      all.cage_of[vertex] = chosen[i];
      all.waters[vertex] = sites.order[node.water];
      all.positions[vertex++] = anchor + (sites.position(node) - origin);
    }
  });
  return all;
}

// The vertices by water and image, and the places among them at which a new atom begins.
struct Atoms {
  Array<Index> vertices, starts;
};

Atoms find_atoms(Run& run, const Vertices& all, const Frame& frame) {
  const std::size_t count = all.waters.size();
  Ragged<Index> at_water = group_by_key(run, all.waters);
  Array<Index>& order = at_water.values;
  auto image_of = [&](Index vertex) {
    return frame.box.image_of(all.positions[vertex] - frame.vertex(all.waters[vertex]));
  };
  Array<std::uint8_t> is_new(count);
  run.loop(at_water.size(), [&](std::size_t k) {
    const std::size_t begin = at_water.offsets[k], end = at_water.offsets[k + 1];
    auto mark = [&] {
      is_new[begin] = true;
      for (std::size_t i = begin + 1; i < end; ++i) {
        is_new[i] = image_of(order[i]) != image_of(order[i - 1]);
      }
    };
    mark();
    if (std::count(&is_new[begin], &is_new[end - 1] + 1, true) == 1) return;
    sort_stably(order.begin() + begin, order.begin() + end,
                [&](Index a, Index b) { return image_of(a) < image_of(b); });
    mark();
  });
  return {std::move(order), indices_where(run, count, [&](Index i) { return is_new[i] != 0; })};
}

}  // namespace

Drawing draw_cages(Run& run, const Cages& cages, Span<Index> chosen, Span<Vec3> moves,
                   const Frame& frame) {
  if (!moves.empty() && moves.size() != chosen.size()) throw Error("each cage needs its move");
  const Vertices all = place_vertices(run, cages, chosen, moves, frame);
  const Atoms atoms = find_atoms(run, all, frame);
  const std::size_t n_atoms = atoms.starts.size();
  Drawing drawing{Array<Index>(n_atoms), Array<Index>(n_atoms), Array<Vec3>(n_atoms), {}};
  Array<Index> atom_of(all.waters.size());
  run.loop(n_atoms, [&](std::size_t atom) {
    const Index first = atoms.vertices[atoms.starts[atom]];
    drawing.waters[atom] = Index(all.waters[first]);
    drawing.cage_of[atom] = all.cage_of[first];
    drawing.positions[atom] = all.positions[first];
    const std::size_t end = atom + 1 < n_atoms ? atoms.starts[atom + 1] : atom_of.size();
    for (std::size_t i = atoms.starts[atom]; i < end; ++i) atom_of[atoms.vertices[i]] = Index(atom);
  });
  drawing.edges.reserve(3 * atom_of.size());
  collect_each(run, even_blocks(chosen.size()), drawing.edges, [&](Index i, Array<Index>& edges) {
    const Index* const atom_at = &atom_of[all.offsets[i]];
    for (const Span<Local> face : cages.surfaces.faces(chosen[i])) {
      // Each edge of a cage is in two faces, once in each direction.
      Local from = face.back();
      for (const Local to : face) {
        if (from < to || cages.are_cups) edges.append({atom_at[from], atom_at[to]});
        from = to;
      }
    }
  });
  return drawing;
}

}  // namespace cagecore
