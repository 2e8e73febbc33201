// In a liquid whose bonds go by distance, most rings are in no cage, and growing a patch from each
// costs far more than to rule them out together.
#pragma once

#include "cagecore/network/rings.hpp"

namespace cagecore {

// Whether peeling saves more than it costs, which it does not in a hydrate.
bool is_worth_peeling(const Rings& rings);

// Drops, again and again, rings that can have no cup among the rest with at most `chords` faces
// that have one. Every face of an SEC is left, and the rings keep their order.
Rings rings_with_cups(Run& run, const Rings& rings, int chords);

}  // namespace cagecore
