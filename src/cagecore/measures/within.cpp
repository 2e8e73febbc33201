#include "cagecore/measures/within.hpp"

#include "cagecore/geometry/nearest_point.hpp"
#include "cagecore/measures/slabs.hpp"

namespace cagecore {

Zone zone_of(const Frame& frame, const Within& within) {
  if (within.axis >= 0) {
    return [slabs = Slabs(frame, within.axis), within](Vec3 point) {
      return slabs.is_between(point, within.low, within.high);
    };
  }
  return [anchors = std::make_shared<NearestPoint>(frame.anchors, frame.box), within](Vec3 point) {
    return anchors->distance(point, within.high + 1) <= within.high;
  };
}

void mark_within(Run& run, CageTable& table, const Frame& frame, const Within& within) {
  table.set_within(find_owned(run, {}, table.cages, frame, zone_of(frame, within)));
}

}  // namespace cagecore
