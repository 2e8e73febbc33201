// The distance to the nearest of some points, however far that is: a k-d tree in a periodic box.
#pragma once

#include <vector>

#include "cagecore/geometry/box.hpp"

namespace cagecore {

class NearestPoint {
 public:
  NearestPoint(Span<Vec3> points, const Box& box);

  // In ångström; `limit` if no point is nearer than that.
  double distance(Vec3 point, double limit = INFINITY) const;

 private:
  // Some consecutive points and their bounds. Its halves are the next node, and node `second`.
  struct Branch {
    Vec3 low, high;
    Index begin, end, second;
  };

  void split(Index begin, Index end);
  double gap2(Index branch, Vec3 point) const;
  void search(Index branch, Vec3 point, double& best2) const;

  Box box_;
  Array<Vec3> points_;
  Array<Branch> branches_;
  Array<Vec3> translations_;  // to the images, starting with none
};

}  // namespace cagecore
