#include "cagecore/measures/solid.hpp"

#include <numeric>

#include "cagecore/cages/listing.hpp"
#include "cagecore/measures/fronts.hpp"
#include "cagecore/measures/water_clusters.hpp"

namespace cagecore {
namespace {

// Incomplete cages and non-SECs fill much of a liquid too, so only SECs count.
Array<std::uint8_t> in_secs(const CageTable& table) {
  Array<Index> secs;
  for (Index cage = 0; cage < table.cages.size(); ++cage) {
    if (table.cages.kinds[cage] == Kind::sec) secs.push_back(cage);
  }
  const Array<Index> memberships = count_memberships(table.cages, secs);
  Array<std::uint8_t> solid(table.frame().oxygens.size());
  for (std::size_t water = 0; water < solid.size(); ++water) solid[water] = memberships[water] > 0;
  return solid;
}

// A liquid has many interfacial waters by chance, so one counts only beside a bulk water.
Array<std::uint8_t> by_chill(Run& run, Neighbours& neighbours, Span<Chill> classes) {
  Array<std::uint8_t> solid(classes.size());
  for (std::size_t water = 0; water < solid.size(); ++water) {
    solid[water] = is_bulk_ice(classes[water]) || classes[water] == Chill::hydrate;
  }
  solid = with_neighbours(run, *neighbours.within_cutoff(run), solid);
  for (std::size_t water = 0; water < solid.size(); ++water) {
    solid[water] &= classes[water] != Chill::other;
  }
  return solid;
}

// The options "solid.q6" and the like are the weights of a sum, which must be above "solid.above".
// A sum with an undefined value never is.
Array<std::uint8_t> by_threshold(Run& run, const MeasureInput& input) {
  Array<double> sums(input.table.frame().oxygens.size(), 0);
  for (int degree = 1; degree <= max_degree; ++degree) {
    for (const auto& [name, column] :
         {std::pair("solid.q", &Steinhardt::q), std::pair("solid.qbar", &Steinhardt::qbar)}) {
      const auto weight = input.options.find(name + std::to_string(degree));
      if (weight == input.options.end()) continue;
      const Array<double>& values = input.table.waters.steinhardt(run, degree).*column;
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += weight->second * values[i];
    }
  }
  Array<std::uint8_t> solid(sums.size());
  std::transform(sums.begin(), sums.end(), solid.begin(),
                 [limit = input.options.at("solid.above")](double sum) { return sum > limit; });
  return solid;
}

}  // namespace

void record_solid(Run& run, const MeasureInput& input, Record& record) {
  Neighbours& neighbours = input.table.neighbours();
  const Array<std::uint8_t> solid =
      input.options.count("solid.above") ? by_threshold(run, input)
      : input.options.count("solid.chill")
          ? by_chill(run, neighbours, input.table.waters.order(run).chill)
          : in_secs(input.table);
  input.keep("water.solid", solid);
  Array<std::uint8_t> reported = solid;
  input.clear_unowned(reported);
  const double count = std::accumulate(reported.begin(), reported.end(), 0.0);
  Record& out = record.object("solid");
  out.add_count("waters", count);
  out.add_mean("fraction", count, input.n_owned_waters());
  out.add_count("largest", largest_cluster(run, *neighbours.within_cutoff(run), reported));
  if (input.options.count("profile") == 0) return;
  const SolidSlab slab = find_slab(neighbours.frame(), solid, int(input.options.at("profile")));
  out.set_list("fronts", slab.fronts);
  out.add_count("front_count", slab.fronts.size());
  out.set_real("thickness", slab.thickness);
}

}  // namespace cagecore
