#include "cagecore/network/arms.hpp"

namespace cagecore {

Array<Arms> find_arms(Run& run, const Sites& sites, Span<Vec3> oxygens, Span<Vec3> hydrogens) {
  Array<Arms> arms(hydrogens.size() / 2);
  // Squared: a shorter O-H is already the nearest image.
  const double whole = std::pow(sites.box.least_width() / 2, 2);
  run.loop(arms.size(), [=, out = arms.data(), order = Span<Index>(sites.order),
                         &box = sites.box](std::size_t site) {
    const std::size_t water = order[site], ahead = order[std::min(site + 24, order.size() - 1)];
    prefetch(&oxygens[ahead].x);
    prefetch(&oxygens[ahead].z);
    prefetch(&hydrogens[2 * ahead]);
    prefetch(&hydrogens[2 * ahead + 1].z);
    const Vec3 oxygen = oxygens[water];
    Vec3 first = hydrogens[2 * water] - oxygen, second = hydrogens[2 * water + 1] - oxygen;
    if (norm2(first) + norm2(second) >= whole) first = box.wrap(first), second = box.wrap(second);
    out[site] = {{first.x, second.x}, {first.y, second.y}, {first.z, second.z}};
  });
  return arms;
}

}  // namespace cagecore
