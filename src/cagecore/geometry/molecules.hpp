// From a file's atoms to whole molecules.
#pragma once

#include "cagecore/base/array.hpp"
#include "cagecore/blocks/run.hpp"
#include "cagecore/geometry/box.hpp"

namespace cagecore {

// How many atoms have each label.
std::vector<std::size_t> count_labels(Run& run, Span<Index> label_of, std::size_t n_labels);

// The atoms whose label is `wanted`, which has a flag for each, in ascending order.
Array<Index> select_atoms(Run& run, Span<Index> label_of, Span<std::uint8_t> wanted);

// Whether every number is within `limit` of zero, as no NaN is.
bool all_within(Run& run, Span<double> numbers, double limit);

struct Waters {
  Array<Vec3> oxygens;
  Array<Vec3> hydrogens;     // two a water, each in the image next to its oxygen
  std::size_t n_broken = 0;  // O-H distances above `longest`
};

// `hydrogens` is empty or holds two atoms for each of `oxygens`.
Waters gather_waters(Run& run, Span<Vec3> atoms, Span<Index> oxygens, Span<Index> hydrogens,
                     const Box& box, double longest);

struct Molecules {
  Array<Vec3> atoms;  // each in the image next to the atom before it
  Array<Vec3> centres;
};

// Molecule m is the atoms members[offsets[m]] up to members[offsets[m + 1]].
Molecules gather_molecules(Run& run, Span<Vec3> atoms, Span<Index> members, Span<Index> offsets,
                           const Box& box);

// Every atom's neighbours within `reach`, so each pair twice.
struct Contacts {
  Array<Index> from, to;
  Array<Vec3> vectors;

  auto columns() { return std::tie(from, to, vectors); }
};

Contacts find_contacts(Run& run, Span<Vec3> atoms, const Box& box, double reach);

// The connected component of each of `count` things, numbered in the order of their first members.
Array<Index> find_components(std::size_t count, Span<Index> from, Span<Index> to);

}  // namespace cagecore
