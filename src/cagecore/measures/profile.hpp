// Order and cage density in slabs along a box vector, for growth and melting fronts.
#pragma once

#include "cagecore/measures/order.hpp"

namespace cagecore {

struct Block;

// Adds a list for each quantity, with an item for each of `bins` slabs across box vector `axis`.
// `centres` and `radii` are those of the cages. If the frame is a `block`, only what that owns is
// added.
void record_profile(const Frame& frame, Span<Vec3> centres, Span<double> radii,
                    const OrderParameters& order, int axis, std::size_t bins, Record& out,
                    const Block* block = nullptr);

}  // namespace cagecore
