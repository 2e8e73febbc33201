#include "cagecore/measures/ruler.hpp"

#include <algorithm>
#include <memory>

#include "cagecore/geometry/nearest_point.hpp"

namespace cagecore {
namespace {

// Where the box sets no limit.
constexpr double longest_ruler = 40;

Array<double> middles_of(double length, std::size_t bins) {
  Array<double> middles(bins, 0);
  for (std::size_t bin = 0; bin < bins; ++bin) middles[bin] = (bin + 0.5) * length / bins;
  return middles;
}

}  // namespace

Ruler Ruler::along(const Frame& frame, int axis, std::size_t bins) {
  const Slabs slabs(frame, axis);
  Ruler ruler{[slabs](Vec3 point) { return slabs.place_of(point); }, middles_of(1, bins),
              Array<double>(bins, slabs.volume() / bins), slabs};
  for (double& position : ruler.positions) position = slabs.position_of(position);
  return ruler;
}

Ruler Ruler::about(const Frame& frame, Vec3 centre, std::size_t bins) {
  const double half = frame.box.least_width() / 2, length = std::isinf(half) ? longest_ruler : half;
  auto place_of = [&box = frame.box, centre, length](Vec3 point) {
    if (std::isnan(centre.x)) return double(NAN);
    const double place = norm(box.wrap(point - centre)) / length;
    return place < 1 ? place : NAN;
  };
  Ruler ruler{place_of, middles_of(length, bins), {}, {}};
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const double cubes = (3.0 * bin * (bin + 1) + 1) * std::pow(length / bins, 3);
    ruler.volumes.push_back(std::isnan(centre.x) ? 0 : 4 * pi / 3 * cubes);
  }
  return ruler;
}

Ruler Ruler::from_anchors(const Frame& frame, std::size_t bins) {
  const std::array slabs{Slabs(frame, 0), Slabs(frame, 1), Slabs(frame, 2)};
  double length = 0;
  for (const Slabs& each : slabs)
    length = std::max(length, each.width() / (each.periodic() ? 2 : 1));
  length = std::min(length, longest_ruler);
  const auto anchors = std::make_shared<NearestPoint>(frame.profile_anchors, frame.box);
  auto place_of = [anchors, length](Vec3 point) {
    const double place = anchors->distance(point, length) / length;
    return place < 1 ? place : NAN;
  };
  Ruler ruler{place_of, middles_of(length, bins), Array<double>(bins, 0), {}};
  // The volumes come from points that fill the box evenly, by Roberts's sequence.
  constexpr double steps[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  const std::size_t count = std::clamp<std::size_t>(4 * frame.oxygens.size(), 20'000, 400'000);
  auto side = [&](int k) { return slabs[k].offset_of(1) - slabs[k].offset_of(0); };
  const double volume = std::abs(dot(side(0), cross(side(1), side(2))));
  for (std::size_t i = 0; i < count; ++i) {
    Vec3 point{0, 0, 0};
    for (int k = 0; k < 3; ++k) point += slabs[k].offset_of(std::fmod(0.5 + i * steps[k], 1.0));
    const double place = place_of(point);
    if (!std::isnan(place)) ruler.volumes[std::size_t(place * bins)] += volume / count;
  }
  return ruler;
}

}  // namespace cagecore
