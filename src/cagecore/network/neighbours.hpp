// A frame's cell lists and neighbour list. Each is built when first needed, and then shared by the
// search for bonds and by every measure.
#pragma once

#include <optional>

#include "cagecore/geometry/frame.hpp"
#include "cagecore/network/bonds.hpp"

namespace cagecore {

class Neighbours {
 public:
  // `cutoff` is the longest O-O distance between neighbours, in ångström.
  Neighbours(const Frame& frame, double cutoff) : frame_(frame), cutoff_(cutoff) {}

  const Frame& frame() const { return frame_; }
  double cutoff() const { return cutoff_; }

  const CellList& water_cells(Run& run) {
    if (!water_cells_) water_cells_ = cells_for_bonds(run, frame_.oxygens, frame_.box, cutoff_);
    return *water_cells_;
  }

  const CellList& guest_cells(Run& run) {
    constexpr double usual_radius = 9;
    if (!guest_cells_) guest_cells_.emplace(run, frame_.guests, frame_.box, usual_radius);
    return *guest_cells_;
  }

  // The oxygens within the cutoff of each other, whatever their hydrogens do.
  std::shared_ptr<const Bonds> within_cutoff(Run& run, double block_size = 14) {
    if (!within_cutoff_) {
      within_cutoff_ = std::make_shared<const Bonds>(
          find_bonds(run, water_cells(run), frame_.oxygens, {}, cutoff_, 180, block_size));
    }
    return within_cutoff_;
  }

 private:
  Frame frame_;
  double cutoff_;
  std::optional<CellList> water_cells_, guest_cells_;
  std::shared_ptr<const Bonds> within_cutoff_;
};

}  // namespace cagecore
