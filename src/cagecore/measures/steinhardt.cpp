#include "cagecore/measures/steinhardt.hpp"

#include "cagecore/measures/harmonics.hpp"
#include "cagecore/measures/water_report.hpp"

namespace cagecore {
namespace {

template <int L>
Steinhardt of_degree(Run& run, const NeighbourShells& shells, Span<Index> order) {
  const std::size_t n = order.size();
  const Index* const offsets = shells.sites.offsets.data();
  Steinhardt found{Array<double>(n), Array<double>(n)};
  Array<Harmonics<L>> means(n);
  run.loop(n, [&](std::size_t site) {
    Harmonics<L> sum{};
    for (Index i = offsets[site]; i < offsets[site + 1]; ++i) sum.add(shells.directions[i]);
    const Index count = offsets[site + 1] - offsets[site];
    sum *= count > 0 ? 1.0 / count : NAN;
    means[site] = sum;
  });
  run.loop(n, [&](std::size_t site) {
    const Span<Index> others = shells.sites[site];
    Harmonics<L> sum = means[site];
    found.q[order[site]] = std::sqrt(sum.dot(sum));
    for (const Index other : others) sum += means[other];
    found.qbar[order[site]] = std::sqrt(sum.dot(sum)) / (others.size() + 1);
  });
  return found;
}

template <int... Lower>
constexpr auto by_degree(std::integer_sequence<int, Lower...>) {
  return std::array{&of_degree<Lower + 1>...};
}

NeighbourShells shells_of(Run& run, const Bonds& pairs) {
  const Index count = pairs.darts.offsets.back();
  NeighbourShells shells{{pairs.darts.offsets, Array<Index>(count)}, Array<Vec3>(count)};
  run.loop(pairs.darts.size(), [&](std::size_t site) {
    for (Index i = pairs.darts.offsets[site]; i < pairs.darts.offsets[site + 1]; ++i) {
      const Dart dart = pairs.darts.values[i];
      shells.sites.values[i] = dart.water;
      shells.directions[i] = pairs.sites->vector(Index(site), dart.water, dart.shift);
    }
  });
  return shells;
}

NeighbourShells shells_within(Run& run, const BallGrid& grid, double cutoff) {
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
  WaterReport report(input, record);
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
