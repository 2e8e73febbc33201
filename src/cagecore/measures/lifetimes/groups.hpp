// Lasting ids for bodies of gas and for grains, by the rule that gives a cage its successor: a
// group continues the one with which it shares over half of the smaller one's members.
#pragma once

#include <array>

#include "cagecore/measures/column.hpp"
#include "cagecore/measures/record.hpp"

namespace cagecore {

// For each molecule, one more than the number of its group, or 0. Empty without that measure.
struct GroupMembers {
  Array<Index> of_bodies;  // by guest
  Array<Index> of_grains;  // by water

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("body_members", of_bodies);
    visit("grain_members", of_grains);
  }
};

class GroupTracker {
 public:
  // Takes the next frame. In its record's lists of ids, and in its columns "guest.body" and
  // "cage.grain", the frame's own numbers give way to the lasting ones.
  void add(const GroupMembers& members, RecordColumns& record, Columns& columns);

  template <class Visit>
  void arrays(Visit&& visit) {
    latest_.arrays(visit);
    visit("n_bodies", n_bodies_);
    visit("n_grains", n_grains_);
  }

 private:
  GroupMembers latest_;  // with the lasting ids
  std::int64_t n_bodies_ = 0, n_grains_ = 0;
};

}  // namespace cagecore
