#include "cagecore/cages/cages.hpp"

#include <charconv>
#include <numeric>

#include "cagecore/cages/polyhedron.hpp"
#include "cagecore/cages/repeats.hpp"
#include "cagecore/parallel/group.hpp"
#include "cagecore/parallel/select.hpp"

namespace cagecore {
namespace {

struct Summary {
  CageType type;
  Kind kind;
  bool inside_out;
  Index lowest_water;   // this and the next by the caller's numbering
  Index sum_of_waters;  // it may wrap round; it only breaks ties
  double radius;
};

struct Summaries {
  Array<Summary> each;
  Array<Vec3> centres;  // empty without positions
  Array<double> cage_degrees;

  auto columns() { return std::tie(each, centres, cage_degrees); }
};

class Summariser {
 public:
  Summariser(const Sites& sites, const Surfaces& surfaces, bool turns)
      : sites_(sites), surfaces_(surfaces), turns_(turns) {}

  void operator()(Index cage, Summaries& out) {
    Summary summary{{}, Kind::sec, false, no_index, 0, INFINITY};
    const Span<Node> vertices = surfaces_.vertices[cage];
    if (cage + 2 < surfaces_.size() && !sites_.positions.empty()) {
      for (const Node ahead : surfaces_.vertices[cage + 2])
        prefetch(&sites_.positions[ahead.water]);
    }
    edges_.assign(surfaces_.are_secs ? 0 : vertices.size(), 0);
    for (const Span<Local> face : surfaces_.faces(cage)) {
      ++summary.type.faces[face.size()];
      if (surfaces_.are_secs) continue;
      for (const Local vertex : face) ++edges_[vertex];
    }
    for (const Node vertex : vertices) {
      const Index water = sites_.order[vertex.water];
      summary.lowest_water = std::min(summary.lowest_water, water);
      summary.sum_of_waters += water;
      summary.type.has_additive |= water >= sites_.first_additive;
    }
    for (const int count : edges_) {
      summary.type.two_edge_vertices += count == 2;
      if (count > 3) summary.kind = Kind::non_sec;
    }
    if (summary.type.two_edge_vertices > 0) summary.kind = Kind::fsic;
    if (!sites_.positions.empty()) {
      shape_.load(sites_, surfaces_, cage);
      summary.inside_out = turns_ && shape_.orientation() < 0;
      summary.radius = shape_.radius();
      out.centres.push_back(shape_.centre());
    }
    out.cage_degrees.push_back(1 - double(summary.type.two_edge_vertices) / vertices.size());
    out.each.push_back(summary);
  }

 private:
  const Sites& sites_;
  const Surfaces& surfaces_;
  bool turns_;  // whether the cages will be turned right side out
  Polyhedron shape_;
  Array<int> edges_;  // at each vertex
};

// The candidates that are no repeats, in their final order.
Array<Index> choose(Run& run, const Sites& sites, const Surfaces& candidates,
                    const Summaries& summaries, bool drop_repeats) {
  const Array<std::uint8_t> repeats =
      sites.positions.empty() || !drop_repeats
          ? Array<std::uint8_t>(candidates.size(), 0)
          : find_repeats(run, sites, candidates, summaries.centres, summaries.cage_degrees);
  // Dealt into rows by the high bits of the lowest water, which leaves little to sort in each.
  struct Ranked {
    Index lowest_water, sum_of_waters, cage;
  };
  constexpr int low_bits = 6;
  Ragged<Ranked> rows = group_by_row<Ranked>(
      run, (sites.size() >> low_bits) + 1, candidates.size(), [&](Index cage, auto visit) {
        const Summary& summary = summaries.each[cage];
        if (repeats[cage]) return;
        visit(summary.lowest_water >> low_bits,
              Ranked{summary.lowest_water, summary.sum_of_waters, cage});
      });
  Array<Index> chosen(rows.values.size());
  run.loop(rows.size(), [&](std::size_t row) {
    const Index begin = rows.offsets[row], end = rows.offsets[row + 1];
    std::sort(rows.values.begin() + begin, rows.values.begin() + end, [](Ranked a, Ranked b) {
      return std::tie(a.lowest_water, a.sum_of_waters, a.cage) <
             std::tie(b.lowest_water, b.sum_of_waters, b.cage);
    });
    for (Index i = begin; i < end; ++i) chosen[i] = rows.values[i].cage;
  });
  return chosen;
}

struct TypeHash {
  std::size_t operator()(const CageType& type) const {
    std::size_t hash = type.two_edge_vertices;
    for (int size = min_ring_size; size < 8; ++size) hash = 37 * hash + type.faces[size];
    return hash;
  }
};

void assign_types(Run& run, Span<Summary> summaries, Span<Index> chosen, Cages& cages) {
  Distinct types = number_distinct<TypeHash>(run, chosen.size(),
                                             [&](Index i) { return summaries[chosen[i]].type; });
  for (const Index first : types.firsts) cages.types.push_back(summaries[chosen[first]].type);
  cages.type_of = std::move(types.number_of);
  cages.kinds.resize(chosen.size());
  run.loop(chosen.size(), [&](std::size_t i) { cages.kinds[i] = summaries[chosen[i]].kind; });
}

template <class T>
Ragged<T> take_rows(Run& run, const Ragged<T>& rows, Span<Index> chosen) {
  Ragged<T> taken{zeros(run, chosen.size() + 1), {}};
  run.loop(chosen.size(), [&](std::size_t i) { taken.offsets[i] = Index(rows[chosen[i]].size()); });
  taken.values.resize(to_offsets(run, taken.offsets.data(), taken.offsets.size()));
  run.loop(chosen.size(), [&](std::size_t i) {
    const Span<T> ahead = rows[chosen[std::min(i + 6, chosen.size() - 1)]], row = rows[chosen[i]];
    for (const T* at : {ahead.begin(), ahead.begin() + ahead.size() / 2, ahead.end()}) prefetch(at);
    std::copy(row.begin(), row.end(), taken.values.data() + taken.offsets[i]);
  });
  return taken;
}

}  // namespace

std::string CageType::name() const {
  char text[16 * max_ring_size], *next = text;
  auto put = [&](std::string_view before, int number) {
    next = std::to_chars(next + before.copy(next, 4), std::end(text), number).ptr;
  };
  if (has_additive) *next++ = 'a', *next++ = '-';
  if (two_edge_vertices > 0) *next++ = '[';
  for (int size = min_ring_size, n_terms = 0; size <= max_ring_size; ++size) {
    if (faces[size] == 0) continue;
    put(n_terms++ > 0 ? " " : "", size);
    put("^", faces[size]);
  }
  if (two_edge_vertices > 0) put("]_", two_edge_vertices);
  return {text, next};
}

std::vector<std::string> Cages::type_names() const {
  std::vector<std::string> names;
  for (const CageType& type : types) names.push_back(type.name());
  return names;
}

Vec3 Cages::centre(std::size_t cage) const {
  Vec3 sum{0, 0, 0};
  for (const Node vertex : surfaces.vertices[cage]) sum += sites->position(vertex);
  return sum / static_cast<double>(surfaces.vertices[cage].size());
}

std::size_t Cages::first_vertex(std::size_t cage) const {
  const Span<Node> vertices = surfaces.vertices[cage];
  std::size_t first = 0;
  Key least = std::numeric_limits<Key>::max();
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    const Key key = make_key(sites->order[vertices[i].water], vertices[i].shift);
    first = std::max(first, i * (key < least));  // a branch would be mispredicted
    least = std::min(least, key);
  }
  return first;
}

Array<Index> Cages::face_offsets(Run& run) const {
  Array<Index> offsets = zeros(run, size() + 1);
  run.loop(size(), [&](std::size_t cage) {
    const auto& faces = types[type_of[cage]].faces;
    offsets[cage] = std::accumulate(faces.begin(), faces.end(), Index{0});
  });
  to_offsets(run, offsets.data(), offsets.size());
  return offsets;
}

Cages finish_cages(Run& run, std::shared_ptr<const Sites> sites, const Surfaces& candidates,
                   Finish finish) {
  Summaries summaries;
  summaries.each.reserve(candidates.size());
  collect(run, even_blocks(candidates.size(), 256), summaries,
          [&] { return Summariser(*sites, candidates, finish != Finish::for_counting); });
  const Array<Index> chosen =
      choose(run, *sites, candidates, summaries, finish != Finish::keeping_repeats);

  Cages cages{sites, {}, {}, {}, {}};
  cages.widest = 0;
  for (const Summary& one : summaries.each) cages.widest = std::max(cages.widest, 2 * one.radius);
  assign_types(run, summaries.each, chosen, cages);
  if (finish == Finish::for_counting) return cages;
  cages.surfaces.vertices = take_rows(run, candidates.vertices, chosen);
  Ragged<Local>& faces = cages.surfaces.packed_faces =
      take_rows(run, candidates.packed_faces, chosen);
  run.loop(chosen.size(), [&](std::size_t i) {
    if (!summaries.each[chosen[i]].inside_out) return;
    Local* const end = faces.values.data() + faces.offsets[i + 1];
    for (Local* face = faces.values.data() + faces.offsets[i]; face != end; face += 1 + *face) {
      std::reverse(face + 1, face + 1 + *face);
    }
  });
  return cages;
}

Cages select_cages(Run& run, const Cages& cages, Span<std::uint8_t> chosen) {
  Surfaces kept;
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    if (!chosen[cage]) continue;
    kept.vertices.add_row(cages.surfaces.vertices[cage]);
    kept.packed_faces.add_row(cages.surfaces.packed_faces[cage]);
  }
  return finish_cages(run, cages.sites, kept, Finish::keeping_repeats);
}

}  // namespace cagecore
