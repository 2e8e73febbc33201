#include "cagecore/measures/within.hpp"

#include <algorithm>
#include <deque>

#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/measures/slabs.hpp"

namespace cagecore {

Zone zone_of(Run& run, const Frame& frame, const Within& within) {
  if (within.axis >= 0) {
    return [slabs = Slabs(frame, within.axis), within](Vec3 point) {
      return slabs.is_between(point, within.low, within.high);
    };
  }
  // Wide cells hold many anchors, so narrow ones first settle the points that have one close by.
  const auto ladder = std::make_shared<std::deque<CellList>>();
  const Box& box = frame.box;
  const double furthest =
      box.periodic_rows() == 7 && !frame.anchors.empty()
          ? (norm(box.vector(0)) + norm(box.vector(1)) + norm(box.vector(2))) / 2
          : INFINITY;
  if (within.high >= furthest) return [](Vec3) { return true; };
  for (double reach = 8; reach < within.high / 1.5; reach *= 2) {
    ladder->emplace_back(run, frame.anchors, box, reach);
  }
  ladder->emplace_back(run, frame.anchors, box, within.high);
  return [ladder](Vec3 point) {
    return std::any_of(ladder->begin(), ladder->end(), [point](const CellList& cells) {
      return cells.has_near(cells.sites().box.wrap(point));
    });
  };
}

void mark_within(Run& run, CageTable& table, const Frame& frame, const Within& within) {
  table.set_within(find_owned(run, {}, table.cages, frame, zone_of(run, frame, within)));
}

}  // namespace cagecore
