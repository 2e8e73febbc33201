// The volume of a body of gas: the space that is nearer to its molecules than to any other.
#pragma once

#include "cagecore/geometry/pieces.hpp"
#include "cagecore/network/neighbours.hpp"

namespace cagecore {

// In Å³, to about 1%. NaN for a body that is open to a vacuum.
Array<double> measure_gas_volumes(Run& run, const std::vector<Piece>& bodies,
                                  Neighbours& neighbours);

}  // namespace cagecore
