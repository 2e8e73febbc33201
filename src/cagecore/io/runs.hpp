// Whole numbers that mostly rise evenly, such as the indices of atoms, as a few runs.
#pragma once

#include "cagecore/base/array.hpp"

namespace cagecore {

// Pairs: the step from one number to the next, starting from 0, and how often it is taken in a row.
Array<std::int64_t> runs_of_steps(Span<std::int64_t> numbers);

}  // namespace cagecore
