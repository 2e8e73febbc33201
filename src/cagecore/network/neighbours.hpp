// A frame's cell lists and neighbour list. Each is built when first needed, and then shared by the
// search for bonds and by every measure.
#pragma once

#include <optional>

#include "cagecore/geometry/ball_query.hpp"
#include "cagecore/geometry/frame.hpp"
#include "cagecore/network/bonds.hpp"

namespace cagecore {

class Neighbours {
 public:
  // `cutoff` is the longest O-O distance between neighbours, in ångström.
  Neighbours(const Frame& frame, double cutoff) : frame_(frame), cutoff_(cutoff) {}
  Neighbours(const Neighbours&) = delete;  // its grids refer to its cell lists
  CAGECORE_NOINLINE ~Neighbours() {}

  const Frame& frame() const { return frame_; }
  double cutoff() const { return cutoff_; }

  CAGECORE_NOINLINE const CellList& water_cells(Run& run) {
    if (!water_cells_) water_cells_ = cells_for_bonds(run, frame_.oxygens, frame_.box, cutoff_);
    return *water_cells_;
  }

  CAGECORE_NOINLINE const RoughGrid& water_grid(Run& run) {
    if (!water_grid_) water_grid_.emplace(run, water_cells(run));
    return *water_grid_;
  }

  CAGECORE_NOINLINE const RoughGrid& guest_grid(Run& run) {
    constexpr double cell_size = 9;  // MCG's usual reach
    if (!guest_cells_) guest_cells_.emplace(run, frame_.guests, frame_.box, cell_size);
    if (!guest_grid_) guest_grid_.emplace(run, *guest_cells_);
    return *guest_grid_;
  }

  // The oxygens within the cutoff of each other, whatever their hydrogens do.
  CAGECORE_NOINLINE std::shared_ptr<const Bonds> within_cutoff(Run& run, double block_size = 14) {
    if (!within_cutoff_) {
      Array<Arms> none;
      within_cutoff_ = std::make_shared<const Bonds>(
          find_bonds(run, water_cells(run), none, cutoff_, 180, block_size));
    }
    return within_cutoff_;
  }

  // As find_arms gives them, for the sites of the water's cells. They are large, and so not kept.
  Array<Arms> take_arms(Run& run) {
    if (!arms_.empty()) return std::move(arms_);
    return find_arms(run, water_cells(run).sites(), frame_.oxygens, frame_.hydrogens);
  }

  // Says that `within_cutoff` will be needed, so that the search for bonds finds it on the way.
  void expect_near() { expects_near_ = true; }

  std::shared_ptr<const Bonds> hydrogen_bonds(Run& run, double angle, double block_size) {
    if (frame_.hydrogens.empty() || angle >= 180) return within_cutoff(run, block_size);
    const auto near = expects_near_ && !within_cutoff_ ? std::make_shared<Bonds>() : nullptr;
    arms_ = take_arms(run);
    const auto bonds = std::make_shared<const Bonds>(
        find_bonds(run, water_cells(run), arms_, cutoff_, angle, block_size, near.get()));
    if (near) within_cutoff_ = near;
    return bonds;
  }

  // For each guest, the oxygens within the hydration radius. MCG and the phases fill it in on the
  // way. Until then it is empty, and for a guest that they skip it has no_index.
  Array<Index> hydration_numbers;
  static constexpr double hydration_radius = 5.4;  // FSICA's, in ångström

  // Frees the lists. They are built again if they are needed.
  CAGECORE_NOINLINE void clear() {
    water_grid_.reset();
    guest_grid_.reset();
    water_cells_.reset();
    guest_cells_.reset();
    within_cutoff_.reset();
    arms_ = Array<Arms>();
    hydration_numbers = {};
  }

 private:
  Frame frame_;
  double cutoff_;
  bool expects_near_ = false;
  std::optional<CellList> water_cells_, guest_cells_;
  std::optional<RoughGrid> water_grid_, guest_grid_;
  std::shared_ptr<const Bonds> within_cutoff_;
  Array<Arms> arms_;
};

}  // namespace cagecore
