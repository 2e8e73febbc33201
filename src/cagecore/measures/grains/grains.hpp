// The grains of a polycrystal, and the boundaries between them.
#pragma once

#include <map>

#include "cagecore/geometry/frame.hpp"
#include "cagecore/measures/grains/orientation.hpp"
#include "cagecore/measures/links.hpp"

namespace cagecore {

struct Grain {
  Crystal crystal;
  std::size_t n_cages;
  Vec3 centre;
  Orientation orientation;  // of all that mean the same, the least turn
};

struct Boundary {
  Index first, second;
  double disorientation;  // in degrees; NaN between unlike crystals
  bool is_twin;
  std::map<Index, std::size_t> cages;  // by type: in no grain, and near both
};

struct Grains {
  std::vector<Grain> each;  // the largest first
  std::vector<Boundary> boundaries;
  // By cage. A cage in no grain has no_index.
  Array<Index> grain_of;
  Array<std::uint8_t> is_boundary;
};

Grains find_grains(Run& run, const Cages& cages, const Isomers& isomers, const Links& links,
                   const Frame& frame);

void record_grains(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
