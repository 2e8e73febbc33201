// Which atoms form which molecules. Each grouping takes some `atoms`, ascending, and columns that
// cover the whole file. It gives one row per molecule, in which the atoms ascend.
#pragma once

#include "cagecore/geometry/box.hpp"
#include "cagecore/parallel/select.hpp"

namespace cagecore {

// Atoms with the same number, wherever they stand. Molecules ascend by that number.
Ragged<Index> group_by_number(Run& run, Span<Index> atoms, Span<Index> numbers);

// Residue numbers wrap round, so a molecule ends wherever the number or the residue changes.
// `residue_of` has a value for each label.
Ragged<Index> group_by_residue(Run& run, Span<Index> atoms, Span<Index> numbers,
                               Span<Index> label_of, Span<Index> residue_of);

// Atoms that a chain of steps of at most `reach` joins. Unless `numbers` is empty, no step leads to
// an atom with another number.
Ragged<Index> group_within(Run& run, Span<Index> atoms, Span<Vec3> positions, const Box& box,
                           double reach, Span<Index> numbers);

// Molecules with the same labels, in any order, are of one kind. `labels` has a row for each.
Distinct find_kinds(Run& run, Span<Index> labels, Span<Index> offsets);

// The connected component of each of `count` things, numbered in the order of their first members.
Array<Index> find_components(Run& run, std::size_t count, Span<Index> from, Span<Index> to);

}  // namespace cagecore
