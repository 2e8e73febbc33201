// Lines of sight from a point, which rings block. A ring is the fan of triangles round its centre.
#pragma once

#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/network/rings.hpp"

namespace cagecore {

// The rings that can be seen or can block, sorted into cells.
struct Scene {
  const Rings& rings;
  Array<Index> chosen;
  Array<Vec3> centres;  // of those chosen
  Array<double> radii;
  CellList cells;

  // `left` says which rings to take; all, if it is empty.
  Scene(Run& run, const Rings& all, Span<std::uint8_t> left, double reach);
};

class View {
 public:
  struct Ring {
    PlacedRing placed;
    Vec3 centre;  // from the eye
    double distance, radius;
  };

  explicit View(const Scene& scene) : scene_(scene) {}

  // Takes in the rings whose centres are within the scene's reach, less those through `left_out`.
  // The eye must be wrapped into the box.
  void look_from(Vec3 eye, Node left_out = {no_index, 0});

  // Nearest first.
  Span<Ring> rings() const { return near_; }
  Vec3 towards(Node water) const { return scene_.rings.sites().position(water) - eye_; }

  // No ring hides its own waters or its own centre.
  bool sees(Node water) const;
  bool sees(const Ring& ring) const;

 private:
  template <class Ignore>
  bool is_clear(Vec3 target, Ignore ignore) const;
  bool blocks(const Ring& ring, Vec3 target) const;
  bool includes(PlacedRing ring, Node water) const;

  const Scene& scene_;
  Vec3 eye_{};
  std::vector<Ring> near_;
};

}  // namespace cagecore
