#include "cagecore/measures/within.hpp"

#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/measures/slabs.hpp"

namespace cagecore {

Zone zone_of(Run& run, const Frame& frame, const Within& within) {
  if (within.axis >= 0) {
    return [slabs = Slabs(frame, within.axis), within](Vec3 point) {
      return slabs.is_between(point, within.low, within.high);
    };
  }
  const auto cells = std::make_shared<CellList>(run, frame.anchors, frame.box, within.high);
  return [cells](Vec3 point) { return cells->has_near(cells->sites().box.wrap(point)); };
}

void mark_within(Run& run, CageTable& table, const Frame& frame, const Within& within) {
  table.set_within(find_owned(run, {}, table.cages, frame, zone_of(run, frame, within)));
}

}  // namespace cagecore
