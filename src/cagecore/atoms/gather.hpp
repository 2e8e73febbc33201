// From a file's atoms to whole molecules.
#pragma once

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/box.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

struct Waters {
  Array<Vec3> oxygens;
  Array<Vec3> hydrogens;     // two a water, each in the image next to its oxygen
  std::size_t n_broken = 0;  // O-H distances above `longest`
};

// `hydrogens` is empty or holds two atoms for each of `oxygens`.
Waters gather_waters(Run& run, Span<Vec3> atoms, Span<Index> oxygens, Span<Index> hydrogens,
                     const Box& box, double longest);

struct Molecules {
  Array<Vec3> atoms;    // each in the image next to the atom before it
  Array<Vec3> centres;  // the mean of the atoms, or the atom nearest to a mean that lies outside
};

// Molecule m is the atoms members[offsets[m]] up to members[offsets[m + 1]].
Molecules gather_molecules(Run& run, Span<Vec3> atoms, Span<Index> members, Span<Index> offsets,
                           const Box& box);

// Whether no number is NaN or larger in size than `limit`.
bool all_within(Run& run, Span<double> numbers, double limit);

// Replaces coordinates along three axes, such as fractions of the box, by Cartesian ones.
void transform_points(Run& run, Vec3* points, std::size_t count, const Vec3* axes, Vec3 origin);

}  // namespace cagecore
