#include "cagecore/measures/placing.hpp"

#include "cagecore/measures/clusters.hpp"

namespace cagecore {

Array<Vec3> place_clusters(Run& run, CageTable& table, Span<Index> chosen, Vec3 corner,
                           bool are_linked) {
  const std::size_t count = table.cages.size();
  const Array<Shape>& shapes = table.shapes(run).each;
  Array<std::uint8_t> flags(count, false);
  for (const Index cage : chosen) flags.at(cage) = true;
  WholeClusters whole{Array<Index>(count), Array<Vec3>(count)};
  for (Index cage = 0; cage < count; ++cage) {
    whole.cluster_of[cage] = cage;
    whole.centres[cage] = shapes[cage].centre;
  }
  if (are_linked) whole = join_clusters(run, table, flags);
  const Span<Index> pairs = are_linked ? table.links(run).pairs : Span<Index>();

  const Box& box = table.frame().box;
  Array<Vec3> moves(count, Vec3{0, 0, 0});
  for (int axis = 0; axis < 3; ++axis) {
    if (!(box.periodic_rows() >> axis & 1)) continue;
    auto fraction_of = [&](Vec3 point) { return dot(point - corner, box.reciprocal_cell()[axis]); };
    Array<double> sums(count, 0), sizes(count, 0);
    for (const Index cage : chosen) {
      sums[whole.cluster_of[cage]] += fraction_of(whole.centres[cage]);
      ++sizes[whole.cluster_of[cage]];
    }
    std::vector<bool> meets_itself(count);
    for (std::size_t end = 0; end < pairs.size(); end += 2) {
      const Index first = pairs[end], second = pairs[end + 1];
      const double apart = fraction_of(whole.centres[first]) - fraction_of(whole.centres[second]);
      if (flags[first] && flags[second] && (first == second || std::abs(apart) >= 0.5 - 1e-9)) {
        meets_itself[whole.cluster_of[first]] = true;
      }
    }
    for (const Index cage : chosen) {
      const Index cluster = whole.cluster_of[cage];
      const double own = fraction_of(whole.centres[cage]);
      const double cells =
          std::floor(meets_itself[cluster] ? own + 1e-9 : sums[cluster] / sizes[cluster]);
      moves[cage] += box.cell()[axis] * std::round(own - cells - fraction_of(shapes[cage].centre));
    }
  }
  return moves;
}

}  // namespace cagecore
