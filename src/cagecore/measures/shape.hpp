// The size and form of cages and rings, as FSICA defines them.
#pragma once

#include "cagecore/cages/cages.hpp"
#include "cagecore/geometry/frame.hpp"
#include "cagecore/geometry/lanes.hpp"

namespace cagecore {

struct MeasureInput;
class Record;

// FSICA's criterion for a convex cage.
constexpr double convex_above = 0.8;
// FSICA's too, in ångström.
constexpr double adsorption_height = 3;

struct Shape {
  Vec3 centre;  // with the cage's lowest water where the frame has it
  double area, volume, vertex_radius, face_radius;
  // Over all faces, the least share of the other vertices on the fuller side of the face's plane.
  double convexity;
  double zeta_v;  // the share of vertices with three or more edges
};

// What the search for a cage's occupants starts from, in ångström.
struct Spheres {
  Vec3 centre;           // as its sites have it
  double radius;         // of the furthest vertex
  double inscribed2;     // the squared radius of a ball that is surely inside
  double furthest_site;  // of adsorption
};

struct Shapes {
  Array<Shape> each;
  Array<double> face_areas;  // of all the cages' faces in turn
  Array<Spheres> spheres;
  // For each cage, from its centre: the points `adsorption_height` outside the centres of its
  // faces.
  Ragged<Vec3Lanes> adsorption_sites;
  bool has_convexity = false;  // without it, each is NaN

  auto columns() { return std::tie(each, face_areas, spheres, adsorption_sites); }
};

// As the shapes have them, at a fraction of the cost.
Array<Vec3> find_centres(Run& run, const Cages& cages, const Frame& frame);

// Convexity takes a third of the time.
Shapes measure_shapes(Run& run, const Cages& cages, const Frame& frame, bool with_convexity);

// For each ring, the furthest that a water lies from its plane.
Array<double> ring_deviations(Run& run, const Rings& rings);

// The share of the chordless 4- to 6-rings that are planar; NaN if there are none.
double planar_fraction(Run& run, const Rings& rings);

void record_shape(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
