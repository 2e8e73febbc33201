// What NumPy would do on one thread to the columns of a file's atoms.
#pragma once

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/vec3.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// Throws unless every index is below `count`.
void check_below(Run& run, Span<Index> indices, std::size_t count);

// How many atoms have each label.
std::vector<std::size_t> count_labels(Run& run, Span<Index> label_of, std::size_t n_labels);

// The atoms whose label is `wanted`, which has a flag for each, in ascending order.
Array<Index> select_atoms(Run& run, Span<Index> label_of, Span<std::uint8_t> wanted);

// The points inside a cube, in ascending order. The box plays no part.
Array<Index> select_in_cube(Run& run, Span<Vec3> points, Vec3 centre, double side);

// Whether every number is within `limit` of zero, as no NaN is.
bool all_within(Run& run, Span<double> numbers, double limit);

// The chosen ones of some rows of `width` bytes.
Array<char> take_rows(Run& run, const char* rows, std::size_t n_rows, std::size_t width,
                      Span<Index> chosen);

// For each different row of `width` bytes, of which there are few: its first place, and its count.
std::vector<std::pair<std::size_t, std::size_t>> tally_rows(const char* rows, std::size_t n_rows,
                                                            std::size_t width);

// Replaces coordinates along three axes by Cartesian ones.
void transform_points(Run& run, Vec3* points, std::size_t count, const Vec3* axes, Vec3 origin);

}  // namespace cagecore
