// The quantities of one nucleus (FSICA's Table 7), from sums that its pieces can add to.
#pragma once

#include <set>

#include "cagecore/geometry/pieces.hpp"
#include "cagecore/measures/measure.hpp"

namespace cagecore {

// Over some cages.
struct CageSums {
  // The cages of one class, and their types.
  struct Class {
    double cages = 0;
    std::set<CageType> types;
  };

  Class incomplete, complete, standard;
  double occupied = 0, volume = 0;
  double surface_area = 0;  // of the faces that no two cages share
  LinkCounts links{};       // each cage has half of each of its links

  double cages() const { return incomplete.cages + complete.cages; }
  // Two or more cages, of which one at least is complete.
  bool make_nucleus() const { return cages() > 1 && complete.cages > 0; }
  // All but the links.
  void add(Run& run, CageTable& table, Span<Index> chosen);
  void add(const CageSums& other);
};

// The molecules of a cluster, each counted once.
struct MoleculeCounts {
  double waters = 0, guests = 0;
  double adsorbed = 0;  // and inside no cage of the frame
  // Of the waters of the whole cluster, where one that it has in two images counts in both. They
  // are NaN if it reaches round the box.
  Vec3 centre{NAN, NAN, NAN};
  double radius = NAN;  // to the furthest
  double gyration_radius = NAN;
  double asphericity = NAN;  // the relative shape anisotropy: 0 for a sphere, 1 for a rod

  // for_each_point(visit) is called twice.
  template <class ForEachPoint>
  void measure_extent(const Frame& frame, ForEachPoint for_each_point) {
    Vec3 sum{0, 0, 0};
    double count = 0, most = 0;
    for_each_point([&](Vec3 point) { sum += point, ++count; });
    Basis tensor{};
    for_each_point([&](Vec3 point) {
      const Vec3 arm = point - sum / count;
      most = std::max(most, norm2(arm));
      tensor = {tensor[0] + arm * arm.x, tensor[1] + arm * arm.y, tensor[2] + arm * arm.z};
    });
    const double trace = tensor[0].x + tensor[1].y + tensor[2].z;
    centre = in_box(sum / count, frame);
    radius = std::sqrt(most);
    gyration_radius = std::sqrt(trace / count);
    asphericity =
        1.5 * (norm2(tensor[0]) + norm2(tensor[1]) + norm2(tensor[2])) / (trace * trace) - 0.5;
  }
};

void record_nucleus(const CageSums& sums, const MoleculeCounts& molecules, Record& out);

}  // namespace cagecore
