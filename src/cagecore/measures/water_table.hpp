// What has been measured of each water of one frame, without any cage. A column is computed when it
// is first needed, and then shared by every measure.
#pragma once

#include <map>
#include <optional>

#include "cagecore/measures/order.hpp"
#include "cagecore/measures/steinhardt.hpp"
#include "cagecore/network/nearest.hpp"

namespace cagecore {

// The options of the measures, by their names in Python. A choice is its place among the choices.
using MeasureOptions = std::map<std::string, double>;

class WaterTable {
 public:
  // `neighbours` must outlive the table, and may be null if no column is needed. Steinhardt's
  // parameters share its cutoff, unless the options give them their own.
  WaterTable(Neighbours* neighbours, const MeasureOptions& options) : neighbours_(neighbours) {
    const auto cutoff = options.find("steinhardt_cutoff");
    if (cutoff != options.end()) steinhardt_cutoff_ = cutoff->second;
  }

  // Without the guests' links.
  OrderParameters& order(Run& run) {
    if (!order_) order_ = measure_water_order(run, *neighbours_);
    return *order_;
  }
  GuestLinks& guest_links(Run& run, const McgLimits& limits) {
    if (!links_) links_ = find_guest_links(run, *neighbours_, limits);
    return *links_;
  }
  const Array<FourNearest>& four_nearest(Run& run) {
    if (!nearest_) nearest_ = find_four_nearest(run, *neighbours_);
    return *nearest_;
  }
  const Steinhardt& steinhardt(Run& run, int degree) {
    if (!shells_) {
      shells_ = find_shells(run, *neighbours_, steinhardt_cutoff_.value_or(neighbours_->cutoff()));
    }
    if (steinhardt_.count(degree) == 0) {
      const Span<Index> order = neighbours_->water_cells(run).sites().order;
      steinhardt_[degree] = measure_steinhardt(run, *shells_, order, degree);
    }
    return steinhardt_[degree];
  }

 private:
  Neighbours* neighbours_;
  std::optional<double> steinhardt_cutoff_;
  std::optional<OrderParameters> order_;
  std::optional<GuestLinks> links_;
  std::optional<Array<FourNearest>> nearest_;
  std::optional<NeighbourShells> shells_;
  std::map<int, Steinhardt> steinhardt_;
};

}  // namespace cagecore
