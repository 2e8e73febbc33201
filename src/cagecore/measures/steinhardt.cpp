#include "cagecore/measures/steinhardt.hpp"

#include "cagecore/geometry/row_lanes.hpp"
#include "cagecore/measures/harmonics.hpp"
#include "cagecore/measures/water_report.hpp"

namespace cagecore {
namespace {

template <int L>
Steinhardt of_degree(Run& run, const NeighbourShells& shells, Span<Index> order) {
  const std::size_t n = order.size();
  Steinhardt found{Array<double>(n), Array<double>(n)};
  Array<typename Harmonics<L>::Terms> means(n);
  for_each_tile<Lanes::size>(run, n, [&](Tile tile) {
    const RowLanes rows(shells.sites.offsets, tile);
    Harmonics<L> sums;
    for (Index k = 0; k < rows.longest; ++k) {
      const auto each = Vec3Lanes::of([&](int i) { return shells.directions[rows.place(i, k)]; });
      sums.add(each * rows.have(k), rows.have(k));
    }
    const Lanes share = if_below(Lanes{}, rows.sizes, 1 / rows.sizes, Lanes::all(NAN));
    const Lanes q = sums.weigh() * share;
    sums.store(share, tile, means.data());
    for (int i = 0; i < Lanes::size; ++i) found.q[order[tile[i]]] = q[i];
  });
  for_each_tile<1>(run, n, [&](Tile tile) {
    const Span<Index> others = shells.sites[tile.first];
    auto sum = means[tile.first];
    for (const Index other : others) sum += means[other];
    found.qbar[order[tile.first]] = std::sqrt(sum.dot(sum)) / (others.size() + 1);
  });
  return found;
}

template <int... Lower>
constexpr auto by_degree(std::integer_sequence<int, Lower...>) {
  return std::array{&of_degree<Lower + 1>...};
}

NeighbourShells shells_of(Run& run, const Bonds& pairs) {
  const Index count = pairs.darts.offsets.back();
  NeighbourShells shells{{pairs.darts.offsets, Array<Index>(count)}, dart_vectors(run, pairs)};
  run.loop(count, [&](std::size_t i) { shells.sites.values[i] = pairs.darts.values[i].water; });
  return shells;
}

NeighbourShells shells_within(Run& run, const RoughGrid& grid, double cutoff) {
  NeighbourShells shells;
  collect(run, even_blocks(grid.sites().size(), 256), shells, [&] {
    return [&, near = BallQuery(grid)](Index site, NeighbourShells& out) mutable {
      for (const auto& [node, vector] : near(grid.sites().positions[site], cutoff)) {
        if (node.key() == make_key(site, 0)) continue;
        out.sites.values.push_back(node.water);
        out.directions.push_back(vector);
      }
      out.sites.end_row();
    };
  });
  return shells;
}

}  // namespace

NeighbourShells find_shells(Run& run, Neighbours& neighbours, double cutoff) {
  NeighbourShells shells = cutoff == neighbours.cutoff()
                               ? shells_of(run, *neighbours.within_cutoff(run))
                               : shells_within(run, neighbours.water_grid(run), cutoff);
  run.loop(shells.directions.size(),
           [vectors = shells.directions.data()](std::size_t i) { vectors[i] = unit(vectors[i]); });
  return shells;
}

Steinhardt measure_steinhardt(Run& run, const NeighbourShells& shells, Span<Index> order,
                              int degree) {
  constexpr auto kernels = by_degree(std::make_integer_sequence<int, max_degree>());
  return kernels.at(degree - 1)(run, shells, order);
}

void record_steinhardt(Run& run, const MeasureInput& input, Record& record) {
  Record& out = record.object("steinhardt");
  WaterReport report(run, input, record);
  for (const auto& [name, values] :
       {std::pair("q", &Steinhardt::q), std::pair("qbar", &Steinhardt::qbar)}) {
    for (int degree = 1; degree <= max_degree; ++degree) {
      const std::string digits = std::to_string(degree);
      if (input.options.count("degrees." + digits) == 0) continue;
      report.add_with_mean(name + digits, input.table.waters.steinhardt(run, degree).*values, out);
    }
  }
}

}  // namespace cagecore
