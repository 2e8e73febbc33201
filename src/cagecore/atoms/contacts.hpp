// Every atom's neighbours within a short reach.
#pragma once

#include <memory>

#include "cagecore/geometry/sites.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore {

// Atoms go by their numbers as sites, so that neighbours lie together in memory.
class Contacts {
 public:
  Contacts(Run& run, Span<Vec3> atoms, const Box& box, double reach);

  std::size_t size() const { return sites_->size(); }
  // The caller's index of each site.
  Span<Index> atoms() const { return sites_->order; }
  bool is_alone(std::size_t site) const { return rows_[site].empty(); }

  // Calls visit(other site, vector to it, distance). Each pair is seen from both its ends.
  template <class Visit>
  void for_each(std::size_t site, Visit visit) const {
    const Vec3* const positions = sites_->positions.data();
    for (const Node near : rows_[site]) {
      Vec3 vector = positions[near.water] - positions[site];
      if (near.shift != 0) vector += sites_->box.translation(near.shift);
      visit(near.water, vector, norm(vector));
    }
  }

 private:
  std::shared_ptr<const Sites> sites_;
  Ragged<Node> rows_;
};

// How many atoms have another within `reach`.
std::size_t count_touching(Run& run, Span<Vec3> atoms, const Box& box, double reach);
// The pairs of atoms that are within reach of each other.
std::size_t count_pairs(Run& run, Span<Vec3> atoms, const Box& box, double reach);

// Each of `atoms`, in any image, that is within `reach` of one of `points`. Points ascend.
struct NearAtoms {
  Array<Index> points, atoms;
  Array<Vec3> vectors;  // from the point
};
NearAtoms find_near(Run& run, Span<Vec3> points, Span<Vec3> atoms, const Box& box, double reach);

}  // namespace cagecore
