#include "cagecore/network/ring_filter.hpp"

namespace cagecore {
namespace {

bool is_convex(const Polygon& ring, const RingFilter& filter) {
  const double limit = ring.size == 5 ? filter.pentagon_diagonal : filter.hexagon_diagonal;
  for (int i = 0; i < ring.size; ++i) {
    if (!(norm(ring[i + ring.size / 2] - ring[i]) > limit)) return false;
  }
  return true;
}

bool has_flat_fan(const Polygon& ring, double theta) {
  if (theta > 180) return true;
  const double cosine = cos_degrees(theta);
  for (int apex = 0; apex < ring.size; ++apex) {
    auto normal = [&](int i) {
      return unit(cross(ring[apex + i] - ring[apex], ring[apex + i + 1] - ring[apex]));
    };
    bool flat = theta > 0;
    for (int i = 1; flat && i + 2 < ring.size; ++i) flat = dot(normal(i), normal(i + 1)) > cosine;
    if (flat) return true;
  }
  return false;
}

}  // namespace

Rings filter_rings(Run& run, const Rings& rings, const RingFilter& filter) {
  rings.sites().need_positions();
  Rings kept{rings.bonds, rings.max_size, {}, {}};
  collect_each(run, rings.blocks(), kept, [&](Index index, Rings& out) {
    const Polygon ring(rings, index);
    if (ring.size == 5 || ring.size == 6) {
      if (!is_convex(ring, filter) || !has_flat_fan(ring, filter.theta)) return;
    }
    if (ring.deviation() > filter.deviation) return;
    out.corners.add_row(rings.corners[index]);
    out.has_chord.push_back(rings.has_chord[index]);
  });
  return kept;
}

}  // namespace cagecore
