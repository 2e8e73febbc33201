// Atoms by their labels. A label stands for all that a file says of a kind of atom.
#pragma once

#include "cagecore/base/array.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// Throws unless every index is below `count`.
void check_below(Run& run, Span<Index> indices, std::size_t count);

// How many atoms have each label.
Array<std::size_t> count_labels(Run& run, Span<Index> label_of, std::size_t n_labels);

// The atoms whose label is `wanted`, which has a flag for each, in ascending order.
Array<Index> select_atoms(Run& run, Span<Index> label_of, Span<std::uint8_t> wanted);

}  // namespace cagecore
