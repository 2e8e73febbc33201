// The cages of one frame, with what has been measured of each. A column is computed when it is
// first needed, and then shared by every measure and by the Python interface.
#pragma once

#include <optional>

#include "cagecore/measures/guests.hpp"
#include "cagecore/measures/links.hpp"
#include "cagecore/measures/shape.hpp"

namespace cagecore {

class CageTable {
 public:
  // `neighbours` must outlive the table, and is null for cages that came without a frame.
  CageTable(Cages found, Neighbours* neighbours)
      : cages(std::move(found)), type_names(cages.type_names()), neighbours_(neighbours) {}

  const Cages cages;
  const std::vector<std::string> type_names;

  Neighbours& neighbours() const {
    if (!neighbours_)
      throw Error("these cages have no positions: their bonds came without a frame");
    return *neighbours_;
  }
  const Frame& frame() const { return neighbours().frame(); }

  const Array<Shape>& shapes(Run& run) {
    if (!shapes_) shapes_ = measure_shapes(run, cages, frame());
    return shapes_->each;
  }
  const Array<double>& face_areas(Run& run) {
    shapes(run);
    return shapes_->face_areas;
  }
  const Occupants& occupants(Run& run) {
    if (!occupants_) occupants_ = find_occupants(run, cages, neighbours());
    return *occupants_;
  }
  const Isomers& isomers(Run& run) {
    if (!isomers_) isomers_ = find_isomers(run, cages);
    return *isomers_;
  }
  const Links& links(Run& run) {
    if (!links_) links_ = find_links(run, cages, isomers(run));
    return *links_;
  }

 private:
  Neighbours* neighbours_;
  std::optional<Shapes> shapes_;
  std::optional<Occupants> occupants_;
  std::optional<Isomers> isomers_;
  std::optional<Links> links_;
};

}  // namespace cagecore
