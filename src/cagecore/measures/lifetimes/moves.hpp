// How one cage turns into another.
#pragma once

#include "cagecore/cages/listing.hpp"

namespace cagecore {

// The first three are of a pair of waters, and the fourth of one.
enum class CageMove : std::int8_t { insertion, removal, rotation, exchange, compound };
[[maybe_unused]] constexpr std::array move_names{"insertion", "removal", "rotation", "exchange",
                                                 "compound"};

// From the waters and the edges that a cage loses and gains.
CageMove name_move(const CageList& before, Index old_cage, const CageList& after, Index new_cage);

}  // namespace cagecore
