// The cages of one frame, with what has been measured of them and of its guests and waters. Each
// quantity is computed when it is first needed, and then shared by every measure and by Python.
#pragma once

#include <numeric>
#include <optional>

#include "cagecore/blocks/ownership.hpp"
#include "cagecore/cages/listing.hpp"
#include "cagecore/geometry/pieces.hpp"
#include "cagecore/measures/clusters.hpp"
#include "cagecore/measures/column.hpp"
#include "cagecore/measures/grains/grains.hpp"
#include "cagecore/measures/guests.hpp"
#include "cagecore/measures/lifetimes/groups.hpp"
#include "cagecore/measures/links.hpp"
#include "cagecore/measures/phases.hpp"
#include "cagecore/measures/shape.hpp"
#include "cagecore/measures/water_table.hpp"

namespace cagecore {

class CageTable {
 public:
  // `neighbours` must outlive the table, and is null for cages that came without a frame.
  CageTable(Cages found, Neighbours* neighbours, const MeasureOptions& options = {})
      : cages(std::move(found)),
        type_names(cages.type_names()),
        waters(neighbours, options),
        neighbours_(neighbours),
        gas_link_(options.count("gas_link") ? options.at("gas_link") : usual_gas_link) {}
  ~CageTable();

  const Cages cages;
  const std::vector<std::string> type_names;
  WaterTable waters;
  // What solid.cpp has found, by a run's options.
  std::optional<Array<std::uint8_t>> solid;
  std::optional<Piece> largest_solid;
  // What the measures "phases" and "grains" leave for the tracker.
  GroupMembers members;

  Neighbours& neighbours() const {
    if (!neighbours_)
      throw Error("these cages have no positions: their bonds came without a frame");
    return *neighbours_;
  }
  const Frame& frame() const { return neighbours().frame(); }
  std::size_t size(Owner owner) const {
    if (owner == Owner::cage) return cages.size();
    return (owner == Owner::guest ? frame().guests : frame().oxygens).size();
  }

  // The column that was set, or else the one that columns.cpp computes.
  const Column& column(Run& run, const std::string& key);
  const Column& set_column(const std::string& key, Column column);

  // Flags for the cages or molecules in the zone of --within; empty if there is no zone.
  Array<std::uint8_t> within(Owner owner) const;
  void set_within(const Owned& owned);

  const CageList& listing(Run& run) {
    if (!listing_) listing_ = list_cages(run, cages);
    return *listing_;
  }
  const Array<Vec3>& centres(Run& run) {
    if (!centres_) centres_ = find_centres(run, cages, frame());
    return *centres_;
  }
  // These may lack their convexity, and the next do not.
  const Shapes& shapes(Run& run) {
    if (!shapes_) shapes_ = measure_shapes(run, cages, frame(), false);
    return *shapes_;
  }
  const Array<Shape>& whole_shapes(Run& run) {
    if (!shapes_ || !shapes_->has_convexity) shapes_ = measure_shapes(run, cages, frame(), true);
    return shapes_->each;
  }
  const Occupants& occupants(Run& run) {
    if (!occupants_) occupants_ = find_occupants(run, cages, shapes(run), neighbours());
    return *occupants_;
  }
  // In the zone of --within, if there is one.
  const Clusters& clusters(Run& run) {
    if (!clusters_) clusters_ = find_clusters(run, cages, links(run), within(Owner::cage));
    return *clusters_;
  }
  const Array<GuestClass>& guest_classes(Run& run) {
    if (!guest_classes_) {
      Array<Index> all(cages.size());
      std::iota(all.begin(), all.end(), Index{0});
      guest_classes_ = classify_guests(run, occupants(run), all, neighbours());
    }
    return *guest_classes_;
  }
  const Isomers& isomers(Run& run) {
    if (!isomers_) isomers_ = find_isomers(run, cages);
    return *isomers_;
  }
  const Links& links(Run& run) {
    if (!links_) links_ = find_links(run, cages, isomers(run));
    return *links_;
  }
  const Phases& phases(Run& run) {
    if (!phases_) phases_ = find_phases(run, cages, occupants(run), neighbours(), gas_link_);
    return *phases_;
  }
  const Grains& grains(Run& run) {
    if (!grains_) grains_ = find_grains(run, cages, isomers(run), links(run), frame());
    return *grains_;
  }

 private:
  Neighbours* neighbours_;
  double gas_link_;
  std::optional<Phases> phases_;
  std::optional<Grains> grains_;
  Columns columns_;
  std::optional<CageList> listing_;
  std::optional<Array<Vec3>> centres_;
  std::optional<Shapes> shapes_;
  std::optional<Occupants> occupants_;
  std::optional<Array<GuestClass>> guest_classes_;
  std::optional<Isomers> isomers_;
  std::optional<Links> links_;
  std::optional<Clusters> clusters_;
};

}  // namespace cagecore
