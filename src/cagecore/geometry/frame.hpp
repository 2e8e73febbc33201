// One configuration of water and guests, as views of the caller's arrays.
#pragma once

#include <string>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/box.hpp"

namespace cagecore {

constexpr std::uint8_t ion_flag = 1, mcg_flag = 2;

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
  // The corner of the box that its vectors start from; NaN if the file does not say.
  Vec3 origin{NAN, NAN, NAN};
  // For each guest; or empty, if each counts in MCG and none is an ion.
  Span<std::uint8_t> guest_flags;
  // The atoms from which --within measures its distance, and a profile its own.
  Span<Vec3> anchors, profile_anchors;
  // The guests' atoms, with each molecule whole. A stored frame has only the offsets, and a frame
  // of centres has neither.
  Span<Index> guest_offsets;
  Span<Vec3> guest_atoms;
  Span<double> guest_masses;  // in daltons, NaN if unknown; empty unless a measure needs them

  bool is_ion(std::size_t guest) const {
    return !guest_flags.empty() && guest_flags[guest] & ion_flag;
  }
  bool counts_in_mcg(std::size_t guest) const {
    return guest_flags.empty() || guest_flags[guest] & mcg_flag;
  }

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
