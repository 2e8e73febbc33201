#include "cagecore/finders/cages.hpp"

#include <map>

#include "cagecore/finders/polyhedron.hpp"
#include "cagecore/finders/repeats.hpp"

namespace cagecore {
namespace {

struct Summary {
  CageType type;
  Kind kind;
  bool inside_out;
  Index lowest_water;  // this and the next by the caller's numbering
  std::uint64_t sum_of_waters;
};

struct Summaries {
  Array<Summary> each;
  Array<Vec3> centres;  // empty without positions
  Array<double> cage_degrees;

  auto columns() { return std::tie(each, centres, cage_degrees); }
};

class Summariser {
 public:
  Summariser(const Sites& sites, const Surfaces& surfaces) : sites_(sites), surfaces_(surfaces) {}

  void operator()(Index cage, Summaries& out) {
    Summary summary{{}, Kind::sec, false, no_index, 0};
    const Span<Node> vertices = surfaces_.vertices[cage];
    edges_.assign(vertices.size(), 0);
    for (const Span<Local> face : surfaces_.faces(cage)) {
      ++summary.type.faces[face.size()];
      for (const Local vertex : face) ++edges_[vertex];
    }
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      const Index water = sites_.order[vertices[i].water];
      summary.lowest_water = std::min(summary.lowest_water, water);
      summary.sum_of_waters += water;
      summary.type.has_additive |= water >= sites_.first_additive;
      summary.type.two_edge_vertices += edges_[i] == 2;
      if (edges_[i] > 3) summary.kind = Kind::non_sec;
    }
    if (summary.type.two_edge_vertices > 0) summary.kind = Kind::fsic;
    if (!sites_.positions.empty()) {
      shape_.load(sites_, surfaces_, cage);
      summary.inside_out = shape_.volume() < 0;
      out.centres.push_back(shape_.centre());
    }
    out.cage_degrees.push_back(1 - double(summary.type.two_edge_vertices) / vertices.size());
    out.each.push_back(summary);
  }

 private:
  const Sites& sites_;
  const Surfaces& surfaces_;
  Polyhedron shape_;
  std::vector<int> edges_;  // at each vertex
};

// The candidates that are no repeats, in their final order.
std::vector<Index> choose(Run& run, const Sites& sites, const Surfaces& candidates,
                          const Summaries& summaries, bool drop_repeats) {
  const Array<std::uint8_t> repeats =
      sites.positions.empty() || !drop_repeats
          ? Array<std::uint8_t>(candidates.size(), 0)
          : find_repeats(run, sites, candidates, summaries.centres, summaries.cage_degrees);
  std::vector<std::pair<std::uint64_t, Index>> ranked;
  for (Index cage = 0; cage < candidates.size(); ++cage) {
    const Summary& summary = summaries.each[cage];
    if (repeats[cage]) continue;
    ranked.emplace_back(std::uint64_t{summary.lowest_water} << 32 | Index(summary.sum_of_waters),
                        cage);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<Index> chosen;
  for (const auto& entry : ranked) chosen.push_back(entry.second);
  return chosen;
}

}  // namespace

std::string CageType::name() const {
  std::string text;
  for (int size = min_ring_size; size <= max_ring_size; ++size) {
    if (faces[size] == 0) continue;
    text += (text.empty() ? "" : " ") + std::to_string(size) + "^" + std::to_string(faces[size]);
  }
  if (two_edge_vertices > 0) text = "[" + text + "]_" + std::to_string(two_edge_vertices);
  return has_additive ? "a-" + text : text;
}

std::size_t Cages::first_vertex(std::size_t cage) const {
  const Span<Node> vertices = surfaces.vertices[cage];
  auto key = [&](Node node) { return make_key(sites->order[node.water], node.shift); };
  auto lower = [&](Node a, Node b) { return key(a) < key(b); };
  return std::min_element(vertices.begin(), vertices.end(), lower) - vertices.begin();
}

Cages finish_cages(Run& run, std::shared_ptr<const Sites> sites, const Surfaces& candidates,
                   bool drop_repeats) {
  Summaries summaries;
  summaries.each.reserve(candidates.size());
  collect(run, even_blocks(candidates.size(), 256), summaries,
          [&] { return Summariser(*sites, candidates); });
  const std::vector<Index> chosen = choose(run, *sites, candidates, summaries, drop_repeats);

  Cages cages{sites, {}, {}, {}, {}};
  Surfaces& surfaces = cages.surfaces;
  std::map<CageType, Index> known;
  for (const Index cage : chosen) {
    const Summary& summary = summaries.each[cage];
    const auto [entry, is_new] = known.try_emplace(summary.type, Index(known.size()));
    if (is_new) cages.types.push_back(summary.type);
    cages.type_of.push_back(entry->second);
    cages.kinds.push_back(summary.kind);
    auto make_room = [cage](auto& to, const auto& from) {
      to.offsets.push_back(to.offsets.back() + static_cast<Index>(from[cage].size()));
    };
    make_room(surfaces.vertices, candidates.vertices);
    make_room(surfaces.packed_faces, candidates.packed_faces);
  }
  surfaces.vertices.values.resize(surfaces.vertices.offsets.back());
  surfaces.packed_faces.values.resize(surfaces.packed_faces.offsets.back());
  run.loop(chosen.size(), [&](std::size_t i) {
    const Span<Node> vertices = candidates.vertices[chosen[i]];
    std::copy(vertices.begin(), vertices.end(),
              surfaces.vertices.values.data() + surfaces.vertices.offsets[i]);
    const Span<Local> faces = candidates.packed_faces[chosen[i]];
    Local* face = surfaces.packed_faces.values.data() + surfaces.packed_faces.offsets[i];
    Local* end = std::copy(faces.begin(), faces.end(), face);
    if (!summaries.each[chosen[i]].inside_out) return;
    for (; face != end; face += 1 + *face) std::reverse(face + 1, face + 1 + *face);
  });
  return cages;
}

}  // namespace cagecore
