#include "cagecore/measures/solid.hpp"

#include <numeric>

#include "cagecore/cages/listing.hpp"
#include "cagecore/measures/fronts.hpp"
#include "cagecore/measures/order.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"

namespace cagecore {
namespace {

// The option's choices, in their order.
enum class Rule { cages, chill };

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
Array<std::uint8_t> by_chill(Run& run, Neighbours& neighbours) {
  const Array<Chill> classes = measure_water_order(run, neighbours).chill;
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

Index largest_cluster(Run& run, const Bonds& pairs, Span<std::uint8_t> solid) {
  const Array<Index>& order = pairs.sites->order;
  DisjointSets sets(run, order.size());
  run.loop(order.size(), [&](std::size_t site) {
    if (!solid[order[site]]) return;
    for (const Dart& dart : pairs.darts[site]) {
      if (dart.water < site && solid[order[dart.water]]) sets.join(Index(site), dart.water);
    }
  });
  std::vector<Index> sizes(order.size() + 1);
  for (Index site = 0; site < order.size(); ++site) sizes[sets.root(site)] += solid[order[site]];
  return *std::max_element(sizes.begin(), sizes.end());
}

}  // namespace

void record_solid(Run& run, const MeasureInput& input, Record& record) {
  Neighbours& neighbours = input.table.neighbours();
  const Rule rule =
      input.options.count("solid") ? Rule(int(input.options.at("solid"))) : Rule::cages;
  const Array<std::uint8_t> solid =
      rule == Rule::chill ? by_chill(run, neighbours) : in_secs(input.table);
  const double count = std::accumulate(solid.begin(), solid.end(), 0.0);
  Record& out = record.object("solid");
  out.add_count("waters", count);
  out.add_mean("fraction", count, solid.size());
  out.add_count("largest", largest_cluster(run, *neighbours.within_cutoff(run), solid));
  if (input.options.count("profile") == 0) return;
  const SolidSlab slab = find_slab(neighbours.frame(), solid, int(input.options.at("profile")));
  out.set_list("fronts", slab.fronts);
  out.add_count("front_count", slab.fronts.size());
  out.set_real("thickness", slab.thickness);
}

}  // namespace cagecore
