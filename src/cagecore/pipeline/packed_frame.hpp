// A frame's coordinates as whole numbers, for the results folder. docs/results.md has the format.
#pragma once

#include "cagecore/cages/restore.hpp"

namespace cagecore {

struct FrameLayout {
  std::int64_t place;  // in its chunk
  std::int64_t n_waters, n_hydrogens, n_guests, n_additives;
  std::int64_t per_angstrom;  // the units of the coordinates in one ångström
  std::int64_t has_box;
  std::int64_t periodic;  // a bit for each box vector
  Basis box;
  Vec3 origin;

  std::size_t n_points() const { return n_waters + n_hydrogens + n_guests + n_additives; }
  Box box_of_frame() const { return has_box ? Box(box.data(), unsigned(periodic)) : Box(); }
  // Whether its coordinates can be stored as changes from those of another frame.
  bool is_like(const FrameLayout& other) const {
    return n_points() == other.n_points() && per_angstrom == other.per_angstrom;
  }
};

struct PackedFrame {
  FrameLayout layout{};
  // x, y and z of the oxygens, the O-H vectors, the guests and the additives.
  Array<std::int64_t> coordinates;
  Array<FarVertex> far_vertices;

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("layout", layout);
    visit("coordinates", coordinates);
    visit("far_vertices", far_vertices);
  }
};

PackedFrame pack_frame(Run& run, const Frame& frame, const CageList& cages);

// In ångström: the oxygens, the hydrogens, the guests and the additives.
Array<Vec3> unpack_points(const FrameLayout& layout, Span<std::int64_t> coordinates);

}  // namespace cagecore
