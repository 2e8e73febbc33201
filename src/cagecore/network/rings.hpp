// Rings: cycles of bonds that close in space, not round the box, and have at most one chord.
#pragma once

#include <array>
#include <memory>

#include "cagecore/network/bonds.hpp"

namespace cagecore {

constexpr int min_ring_size = 3;
constexpr int max_ring_size = 12;

// Calls visit(corner) for each corner of a ring, and for the last one again up to a hexagon's six.
// Rings of five and six come in no order, so a loop that stopped at the size would be mispredicted.
template <class Visit>
void for_each_padded(std::size_t size, Visit visit) {
  visit(0), visit(1), visit(2);
  for (std::size_t i = 3; i < 6; ++i) visit(std::min(i, size - 1));
  for (std::size_t i = 6; i < size; ++i) visit(i);
}

// A ring's passage through one water.
struct Corner {
  Index water;
  Shift shift;          // relative to the ring's first corner
  Port previous, next;  // this water's bonds to the corners before and after

  Node node() const { return {water, shift}; }
  unsigned ports() const { return 1u << previous | 1u << next; }
};

struct Rings {
  std::shared_ptr<const Bonds> bonds;
  int max_size = 0;
  // A row per ring. Each starts at its lowest water, which owns it, and rows ascend by owner.
  Ragged<Corner> corners;
  Array<std::uint8_t> has_chord;

  std::size_t size() const { return corners.size(); }
  const Sites& sites() const { return *bonds->sites; }
  // The rings that each block of waters owns.
  Blocks blocks() const;
  // Chordless rings, indexed by size.
  Array<std::size_t> counts(Run& run) const;
  // Lets go of the bonds' darts, but for their number at each water. The method htr needs no more.
  void drop_darts();

  auto columns() { return std::tie(corners, has_chord); }
};

// With `chords` false, only the chordless rings.
Rings find_rings(Run& run, std::shared_ptr<const Bonds> bonds, int min_size, int max_size,
                 bool chords);

// A ring in one periodic image.
struct PlacedRing {
  Index ring;
  Shift shift;

  Key key() const { return make_key(ring, shift); }
};

// The positions of a ring's waters, whole, with the first in the box.
struct Polygon {
  std::array<Vec3, max_ring_size> points;
  int size;

  Polygon(const Rings& rings, std::size_t ring);
  Vec3 operator[](int i) const { return points[i < size ? i : i - size]; }
  Vec3 centre() const;
  // The unit normal, by the right-hand rule, of the largest area that the ring projects.
  Vec3 normal() const;
  // The furthest that a water lies from the plane with that normal through the centre.
  double deviation() const;
};

}  // namespace cagecore
