// The compressed positions of an xtc frame.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/vec3.hpp"

namespace cagecore {

// From the frame's header. A coordinate is a whole number of 1 / `precision` nm.
struct XtcPacking {
  float precision;
  std::array<std::int32_t, 3> lowest, highest;
  int small_bits;
};

// In ångström, rounded in nm to single precision as GROMACS has them. Trusts nothing: throws unless
// the bytes hold exactly `n_atoms`.
Array<Vec3> decode_xtc(std::string_view bytes, std::size_t n_atoms, const XtcPacking& packing);

}  // namespace cagecore
