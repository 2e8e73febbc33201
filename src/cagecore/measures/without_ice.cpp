#include "cagecore/measures/without_ice.hpp"

#include <numeric>

#include "cagecore/measures/order.hpp"

namespace cagecore {

Cages without_ice(Run& run, const Cages& cages, Neighbours& neighbours) {
  // The disordered layer between ice and a hydrate is about so many waters deep.
  constexpr int depth = 3;
  const Array<Chill> classes = measure_water_order(run, neighbours).chill;
  Array<std::uint8_t> is_icy(classes.size());
  std::transform(classes.begin(), classes.end(), is_icy.begin(), is_bulk_ice);
  // A liquid or an amorphous solid has a lone one now and then.
  const Bonds& pairs = *neighbours.within_cutoff(run);
  const Array<Index>& order = pairs.sites->order;
  for (std::size_t site = 0; site < order.size(); ++site) {
    auto is_ice = [&](const Dart& dart) { return is_bulk_ice(classes[order[dart.water]]); };
    is_icy[order[site]] &= std::any_of(pairs.darts[site].begin(), pairs.darts[site].end(), is_ice);
  }
  for (int step = 0; step < depth; ++step) {
    is_icy = with_neighbours(run, pairs, is_icy);
  }
  is_icy.resize(cages.sites->size(), false);  // for the additives

  Array<std::uint8_t> kept(cages.size());
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    const auto& faces = cages.types[cages.type_of[cage]].faces;
    const Span<Node> vertices = cages.surfaces.vertices[cage];
    auto is_near_ice = [&](Node vertex) { return is_icy[cages.sites->order[vertex.water]]; };
    const bool is_of_ice = faces[6] == std::accumulate(faces.begin(), faces.end(), 0) ||
                           std::any_of(vertices.begin(), vertices.end(), is_near_ice);
    kept[cage] = !is_of_ice || cages.kinds[cage] == Kind::sec;
  }
  return select_cages(run, cages, kept);
}

}  // namespace cagecore
