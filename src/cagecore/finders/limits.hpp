// How far the searches for standard edge-saturated cages go. A step is one ring or cup tried.
#pragma once

#include <atomic>

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// Every SEC of up to `sure_vertices` waters is found. Larger ones are followed, up to `max_faces`,
// until one starting ring has taken `steps_for_giants`, as sheets of hexagons make it do in ice.
constexpr int sure_vertices = 80;
constexpr int max_faces = 1024;
constexpr std::uint64_t steps_for_giants = 2'000;

// The steps of all the threads of one search.
class StepBudget {
 public:
  static constexpr std::uint64_t batch = 1 << 14;

  StepBudget(Run& run, const Rings& rings, int chords)
      : run_(run), rings_(rings), chords_(chords) {}

  // Called after each `batch` of a thread's steps, with those from its present starting ring.
  void spend(std::uint64_t from_one_ring) {
    constexpr std::uint64_t max_steps_per_ring = 20'000'000, base_steps = 100'000'000,
                            steps_per_water = 20'000;
    run_.poll();
    if ((steps_ += batch) <= base_steps + steps_per_water * rings_.sites().size() &&
        from_one_ring <= max_steps_per_ring) {
      return;
    }
    throw Error("the search for cages explodes: the network is too dense for rings of up to " +
                std::to_string(rings_.max_size) + " waters and " + std::to_string(chords_) +
                " faces with a chord; lower --cutoff, --rings or --chords" +
                (rings_.max_size > 6 ? ", or keep only flat rings with --deviation 1" : ""));
  }

 private:
  Run& run_;
  const Rings& rings_;
  int chords_;
  std::atomic<std::uint64_t> steps_{0};
};

// For a perfect hydrate: each ring is in two cages, and each of their vertices in three faces. The
// rest is room for one candidate while it is tested.
inline Surfaces room_for_secs(const Rings& rings) {
  const std::size_t n_corners = std::min(rings.corners.values.size(), 7 * rings.sites().size());
  Surfaces surfaces;
  surfaces.are_secs = true;
  surfaces.vertices.reserve(n_corners / 30, 2 * n_corners / 3 + 6 * max_faces);
  surfaces.packed_faces.reserve(n_corners / 30, 5 * n_corners / 2 + 7 * max_faces);
  return surfaces;
}

}  // namespace cagecore
