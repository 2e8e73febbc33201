// One configuration of water and guests, as views of the caller's arrays.
#pragma once

#include <string>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/box.hpp"

namespace cagecore {

struct Frame {
  Span<Vec3> oxygens;
  Span<Vec3> hydrogens;  // two for each oxygen, in any image, or none
  Span<Vec3> guests;
  // As NumPy holds text: the same number of code points for each guest, padded with zeros.
  Span<std::uint32_t> guest_names;
  Box box;
  // The guests that may be vertices of cages, ascending, and where those vertices are.
  Span<Index> additive_guests;
  Span<Vec3> additives;

  // Vertices are the oxygens, and then the additives.
  std::size_t n_vertices() const { return oxygens.size() + additives.size(); }
  Vec3 vertex(std::size_t i) const {
    return i < oxygens.size() ? oxygens[i] : additives[i - oxygens.size()];
  }
  Array<Vec3> vertices() const;
  // Of the coordinates and the box.
  std::uint64_t checksum() const;
};

struct Species {
  std::vector<std::string> names;  // in UTF-8, as they first appear
  Array<Index> of_guest;
};

Species find_species(const Frame& frame);

}  // namespace cagecore
