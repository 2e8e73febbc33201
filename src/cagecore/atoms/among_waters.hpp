// How atoms sit among the waters, for telling which are water and for mending those that are.
#pragma once

#include "cagecore/atoms/contacts.hpp"

namespace cagecore {

// Groups of points, such as the atoms of one label. Each is judged by most of a sample of it.
struct GroupsAmongWaters {
  Array<Index> touching;     // with a water, other than itself, in its first shell
  Array<Index> four_bonded;  // with the first shell of a water, which no ion has
};

GroupsAmongWaters judge_groups(Run& run, Span<Vec3> points, Span<Index> group_of, Span<Vec3> waters,
                               const Box& box);

// Points each lacking hydrogen at a neighbour that no other hydrogen bonds its water to, so that
// the angle rule can hold for all. There are two hydrogens beside each oxygen, and the lacking ones
// come in lying on it.
void place_hydrogens(Run& run, Span<Vec3> oxygens, Vec3* hydrogens, Span<std::uint8_t> is_lacking,
                     const Box& box);

}  // namespace cagecore
