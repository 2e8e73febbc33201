#include "cagecore/geometry/nearest_point.hpp"

#include <algorithm>

namespace cagecore {

NearestPoint::NearestPoint(Span<Vec3> points, const Box& box) : box_(box) {
  for (const Vec3 point : points) points_.push_back(box.wrap(point));
  if (!points.empty()) split(0, to_index(points.size()));
  for (const int i : {0, -1, 1}) {
    for (const int j : {0, -1, 1}) {
      for (const int k : {0, -1, 1}) {
        if ((i && !box.periodic(0)) || (j && !box.periodic(1)) || (k && !box.periodic(2))) continue;
        translations_.push_back(box.translation(i, j, k));
      }
    }
  }
}

void NearestPoint::split(Index begin, Index end) {
  constexpr Index leaf_size = 16;
  Vec3 low = points_[begin], high = low;
  for (Index i = begin; i < end; ++i) {
    const Vec3 point = points_[i];
    low = {std::min(low.x, point.x), std::min(low.y, point.y), std::min(low.z, point.z)};
    high = {std::max(high.x, point.x), std::max(high.y, point.y), std::max(high.z, point.z)};
  }
  const std::size_t own = branches_.size();
  branches_.push_back({low, high, begin, end, 0});
  if (end - begin <= leaf_size) return;
  const Vec3 size = high - low;
  const auto axis = size.x > std::max(size.y, size.z) ? &Vec3::x
                    : size.y > size.z                 ? &Vec3::y
                                                      : &Vec3::z;
  const Index middle = begin + (end - begin) / 2;
  std::nth_element(points_.begin() + begin, points_.begin() + middle, points_.begin() + end,
                   [axis](Vec3 a, Vec3 b) { return a.*axis < b.*axis; });
  split(begin, middle);
  branches_[own].second = Index(branches_.size());
  split(middle, end);
}

double NearestPoint::gap2(Index branch, Vec3 point) const {
  const Vec3 below = branches_[branch].low - point, above = point - branches_[branch].high;
  return norm2({std::max({below.x, above.x, 0.0}), std::max({below.y, above.y, 0.0}),
                std::max({below.z, above.z, 0.0})});
}

void NearestPoint::search(Index branch, Vec3 point, double& best2) const {
  const Branch& here = branches_[branch];
  if (here.second == 0) {
    for (Index i = here.begin; i < here.end; ++i)
      best2 = std::min(best2, norm2(points_[i] - point));
    return;
  }
  std::pair near(gap2(branch + 1, point), branch + 1), far(gap2(here.second, point), here.second);
  if (far < near) std::swap(near, far);
  if (near.first < best2) search(near.second, point, best2);
  if (far.first < best2) search(far.second, point, best2);
}

double NearestPoint::distance(Vec3 point, double limit) const {
  if (points_.empty()) return limit;
  point = box_.wrap(point);
  double best2 = limit * limit;
  for (const Vec3 translation : translations_) {
    if (gap2(0, point + translation) < best2) search(0, point + translation, best2);
  }
  return best2 < limit * limit ? std::sqrt(best2) : limit;
}

}  // namespace cagecore
