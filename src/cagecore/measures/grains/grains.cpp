#include "cagecore/measures/grains/grains.hpp"

#include "cagecore/measures/grains/anchors.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

using Anchors = std::vector<std::optional<Anchor>>;

constexpr double most_degrees = 10;    // between two anchors that are joined
constexpr double boundary_reach = 15;  // in ångström
// A grain has so many anchors, and a core for so many. With fewer cores, the T cages of a TS-I that
// has a few faults would pass for sI.
constexpr std::size_t least_anchors = 4, anchors_per_core = 12;

// Calls visit(other anchor, vector to it) for the anchors that may be joined to one.
template <class Visit>
void for_each_beside(const Lattice& lattice, const Anchors& anchors, Index cage, Visit visit) {
  const Crystal crystal = anchors[cage]->crystal;
  auto offer = [&](Index other, auto vector) {
    if (anchors[other] && anchors[other]->crystal == crystal) visit(other, vector);
  };
  for (const auto next : lattice.neighbours[cage]) {
    offer(next.cage, [&] { return lattice.vector(cage, next); });
    // The anchors of the other crystals do not all share faces.
    if (crystal <= Crystal::sII) continue;
    for (const auto far : lattice.neighbours[next.cage]) {
      offer(far.cage, [&] { return lattice.vector(cage, next) + lattice.vector(next.cage, far); });
    }
  }
}

// The sets of joined anchors that make grains.
std::vector<Array<Index>> join_anchors(Run& run, const Lattice& lattice, const Anchors& anchors) {
  const std::size_t n = anchors.size();
  DisjointSets sets(run, n);
  Array<std::uint8_t> meets_itself(n, false);
  const double least_cosine = cos_degrees(most_degrees / 2);
  run.loop(n, [&](std::size_t i) {
    const auto cage = Index(i);
    if (!anchors[cage]) return;
    const Anchor& own = *anchors[cage];
    for_each_beside(lattice, anchors, cage, [&](Index other, auto vector) {
      if (other == cage) meets_itself[cage] |= norm2(vector()) > 1;
      if (other >= cage || sets.root(other) == sets.root(cage)) return;
      const Orientation between =
          disorientation(own.orientation, anchors[other]->orientation, own.crystal);
      if (between.w > least_cosine) sets.join(cage, other);
    });
  });
  std::vector<Array<Index>> joined;
  Array<Index> set_of(n);
  for (Index cage = 0; cage < n; ++cage) {
    if (!anchors[cage]) continue;
    if (sets.root(cage) == cage) set_of[cage] = Index(joined.size()), joined.emplace_back();
    joined[set_of[sets.root(cage)]].push_back(cage);
  }
  auto is_no_grain = [&](const Array<Index>& some) {
    const std::size_t n_cores =
        std::count_if(some.begin(), some.end(), [&](Index cage) { return anchors[cage]->is_core; });
    // One cell of sH has one anchor.
    return (some.size() < least_anchors && !meets_itself[some[0]]) ||
           n_cores * anchors_per_core < some.size();
  };
  joined.erase(std::remove_if(joined.begin(), joined.end(), is_no_grain), joined.end());
  return joined;
}

Orientation mean_orientation(Run& run, const Anchors& anchors, Span<Index> members) {
  const Crystal crystal = anchors[members[0]]->crystal;
  Orientation mean = anchors[members[0]]->orientation;
  Array<Orientation> sums(Run::n_runs(members.size()), Orientation{});
  run.loop(members.size(), [&](std::size_t i) {
    const Orientation one = aligned(anchors[members[i]]->orientation, mean, crystal);
    Orientation& sum = sums[i / Run::run_length];
    sum = {sum.v + one.v, sum.w + one.w};
  });
  mean = {};
  for (const Orientation sum : sums) mean = {mean.v + sum.v, mean.w + sum.w};
  const double length = std::sqrt(norm2(mean.v) + mean.w * mean.w);
  return aligned({mean.v / length, mean.w / length}, {{0, 0, 0}, 1}, crystal);
}

// A cage that is no anchor of a grain belongs to one if all its neighbours that are do.
Array<Index> fill_grains(Run& run, const Lattice& lattice, const std::vector<Grain>& grains,
                         Span<Index> of_anchors) {
  Array<Index> grain_of(of_anchors.size());
  run.loop(grain_of.size(), [&](std::size_t cage) {
    Index grain = grain_of[cage] = of_anchors[cage];
    if (grain != no_index) return;
    for (const auto other : lattice.neighbours[cage]) {
      const Index own = of_anchors[other.cage];
      if (own != no_index && grain != no_index && own != grain) return;
      grain = std::min(grain, own);
    }
    if (grain != no_index && is_cage_of(lattice.letters[cage], grains[grain].crystal))
      grain_of[cage] = grain;
  });
  return grain_of;
}

void locate_grains(const Lattice& lattice, const Frame& frame, Grains& found) {
  // Each cage is linked only to others of its grain, so a piece lies in one.
  std::vector<Piece> pieces = find_pieces(
      found.grain_of.size(), [&](Index cage) { return found.grain_of[cage] != no_index; },
      [&](Index cage) { return lattice.centres[cage]; },
      [&](Index cage, auto visit) {
        for (const auto other : lattice.neighbours[cage]) {
          if (found.grain_of[other.cage] == found.grain_of[cage])
            visit(other.cage, lattice.vector(cage, other));
        }
      });
  Array<std::size_t> largest(found.each.size(), 0);
  for (const Piece& piece : pieces) {
    const Index grain = found.grain_of[piece.members[0]];
    found.each[grain].n_cages += piece.members.size();
    if (piece.members.size() <= largest[grain]) continue;
    largest[grain] = piece.members.size();
    found.each[grain].centre = piece.centre(frame);
  }
}

void rank_grains(Grains& found) {
  Array<Index> order(found.each.size(), 0), rank_of(order.size(), 0);
  std::iota(order.begin(), order.end(), Index{0});
  // Ties go by place, which the order of the atoms does not change.
  auto key_of = [&](Index i) {
    const auto& [crystal, n_cages, centre, orientation] = found.each[i];
    return std::tuple(-double(n_cages), std::round(centre.x), std::round(centre.y),
                      std::round(centre.z));
  };
  sort_stably(order, [&](Index a, Index b) { return key_of(a) < key_of(b); });
  const std::vector<Grain> unranked = found.each;
  for (Index rank = 0; rank < order.size(); ++rank) {
    found.each[rank] = unranked[order[rank]];
    rank_of[order[rank]] = rank;
  }
  for (Index& grain : found.grain_of) grain = grain == no_index ? no_index : rank_of[grain];
}

// No cage may span a boundary, so it goes by distance and not by links.
void find_boundaries(Run& run, const Lattice& lattice, const Frame& frame, Grains& found) {
  const Array<Index>& grain_of = found.grain_of;
  // Only the cages at a grain's surface can be the nearest to anything outside it.
  const Array<Index> outer = indices_where(run, grain_of.size(), [&](Index cage) {
    const Span<Lattice::Neighbour> others = lattice.neighbours[cage];
    const auto& faces = lattice.cages.types[lattice.cages.type_of[cage]].faces;
    auto is_outside = [&](auto other) { return grain_of[other.cage] != grain_of[cage]; };
    return grain_of[cage] == no_index ||
           others.size() < std::accumulate(faces.begin(), faces.end(), 0u) ||
           std::any_of(others.begin(), others.end(), is_outside);
  });
  Array<Vec3> points;
  Array<Index> grains;
  for (const Index cage : outer) {
    if (grain_of[cage] == no_index) continue;
    points.push_back(lattice.centres[cage]);
    grains.push_back(grain_of[cage]);
  }
  const CellList cells(run, points, frame.box, boundary_reach);
  const RoughGrid grid(run, cells);
  Ragged<Index> near;  // the other grains round each of those cages
  collect(run, even_blocks(outer.size(), 256), near, [&] {
    return [&, query = BallQuery(grid)](Index i, Ragged<Index>& out) mutable {
      for (const auto& hit : query(frame.box.wrap(lattice.centres[outer[i]]), boundary_reach)) {
        const Index grain = grains[cells.sites().order[hit.node.water]];
        const auto row = out.values.begin() + out.offsets.back();
        if (grain != grain_of[outer[i]] && !std::count(row, out.values.end(), grain))
          out.values.push_back(grain);
      }
      out.end_row();
    };
  });

  std::map<std::pair<Index, Index>, std::map<Index, std::size_t>> met;
  for (std::size_t i = 0; i < outer.size(); ++i) {
    if (grain_of[outer[i]] == no_index) continue;
    for (const Index other : near[i]) {
      if (other > grain_of[outer[i]]) met[{grain_of[outer[i]], other}];
    }
  }
  for (std::size_t i = 0; i < outer.size(); ++i) {
    if (grain_of[outer[i]] != no_index) continue;
    for (const Index first : near[i]) {
      for (const Index second : near[i]) {
        const auto boundary = met.find({first, second});
        if (boundary == met.end()) continue;
        ++boundary->second[lattice.cages.type_of[outer[i]]];
        found.is_boundary[outer[i]] = true;
      }
    }
  }
  for (auto& [pair, cages] : met) {
    const Grain &a = found.each[pair.first], &b = found.each[pair.second];
    const Orientation between = disorientation(a.orientation, b.orientation, a.crystal);
    const bool are_alike = a.crystal == b.crystal;
    found.boundaries.push_back({pair.first, pair.second, are_alike ? between.degrees() : NAN,
                                are_alike && a.crystal == Crystal::sII && is_twin(between),
                                std::move(cages)});
  }
}

void record_lists(const Grains& found, const std::vector<std::string>& type_names, Record& aside) {
  const std::vector<Grain>& each = found.each;
  Record& grains = aside.object("grains");
  grains.set_list("grain", each, [&](const Grain& one) { return &one - each.data(); });
  grains.set_list("crystal", each, [](const Grain& one) { return int(one.crystal); });
  grains.set_list("cages", each, [](const Grain& one) { return one.n_cages; });
  for (const auto& [key, axis] :
       {std::pair("x", &Vec3::x), std::pair("y", &Vec3::y), std::pair("z", &Vec3::z)}) {
    grains.set_list(key, each, [axis = axis](const Grain& one) { return one.centre.*axis; });
    grains.set_list(std::string("q") + key, each,
                    [axis = axis](const Grain& one) { return one.orientation.v.*axis; });
  }
  grains.set_list("qw", each, [](const Grain& one) { return one.orientation.w; });

  Record& boundaries = aside.object("boundaries");
  boundaries.set_list("first", found.boundaries, [](const Boundary& one) { return one.first; });
  boundaries.set_list("second", found.boundaries, [](const Boundary& one) { return one.second; });
  boundaries.set_list("disorientation", found.boundaries,
                      [](const Boundary& one) { return one.disorientation; });
  boundaries.set_list("twin", found.boundaries, [](const Boundary& one) { return one.is_twin; });
  // For each type: a boundary's place in those lists and its cages, in turn.
  std::map<std::string, Array<double>> by_type;
  Array<double> totals(found.boundaries.size(), 0);
  for (std::size_t i = 0; i < totals.size(); ++i) {
    for (const auto& [type, count] : found.boundaries[i].cages) {
      by_type[type_names[type]].append({double(i), double(count)});
      totals[i] += count;
    }
  }
  boundaries.set_list("cages", totals);
  for (const auto& [name, counts] : by_type) aside.object("boundary_types").set_list(name, counts);
}

}  // namespace

Grains find_grains(Run& run, const Cages& cages, const Isomers& isomers, const Links& links,
                   const Frame& frame) {
  Grains found{
      {}, {}, Array<Index>(cages.size(), no_index), Array<std::uint8_t>(cages.size(), false)};
  if (cages.size() == 0) return found;
  const Lattice lattice(run, cages, isomers, links);
  const Anchors anchors = find_anchors(run, lattice);
  for (const Array<Index>& members : join_anchors(run, lattice, anchors)) {
    for (const Index cage : members) found.grain_of[cage] = Index(found.each.size());
    found.each.push_back(
        {anchors[members[0]]->crystal, 0, {}, mean_orientation(run, anchors, members)});
  }
  if (found.each.empty()) return found;
  found.grain_of = fill_grains(run, lattice, found.each, found.grain_of);
  locate_grains(lattice, frame, found);
  rank_grains(found);
  if (found.each.size() > 1) find_boundaries(run, lattice, frame, found);
  return found;
}

void record_grains(Run& run, const MeasureInput& input, Record& record) {
  CageTable& table = input.table;
  const Cages& cages = table.cages;
  const Grains& found = table.grains(run);
  std::array<double, crystal_names.size()> by_crystal{};
  Array<double> sizes(found.each.size() + 1, 0), at_boundaries(table.type_names.size(), 0);
  Array<Index>& members = table.members.of_grains;
  members.assign(table.frame().n_vertices(), 0);
  for (Index cage = 0; cage < cages.size(); ++cage) {
    const Index grain = found.grain_of[cage];
    at_boundaries[cages.type_of[cage]] += found.is_boundary[cage] && input.owns_cage(cage);
    if (grain == no_index) continue;
    by_crystal[std::size_t(found.each[grain].crystal)] += input.owns_cage(cage);
    sizes[grain] += input.owns_cage(cage);
    // A water that two grains share goes with the smaller, which needs it more.
    for (const Node vertex : cages.surfaces.vertices[cage]) {
      Index& own = members[cages.sites->order[vertex.water]];
      own = std::max(own, grain + 1);
    }
  }
  Record& out = record.object("grains");
  out.add_count("count",
                std::count_if(sizes.begin(), sizes.end(), [](double size) { return size > 0; }));
  out.add_count("largest", *std::max_element(sizes.begin(), sizes.end()));
  for (std::size_t k = 0; k < by_crystal.size(); ++k)
    out.object("crystals").add_count(crystal_names[k], by_crystal[k]);
  out.add_count("boundaries", found.boundaries.size());
  out.add_count("twins", std::count_if(found.boundaries.begin(), found.boundaries.end(),
                                       [](const Boundary& one) { return one.is_twin; }));
  out.add_count("boundary_cages", std::accumulate(at_boundaries.begin(), at_boundaries.end(), 0.0));
  Record& types = out.object("boundary_types", Record::Order::by_type);
  for (std::size_t type = 0; type < at_boundaries.size(); ++type) {
    if (at_boundaries[type] > 0) types.add_count(table.type_names[type], at_boundaries[type]);
  }
  record_lists(found, table.type_names, record.object(aside_key));
}

}  // namespace cagecore
