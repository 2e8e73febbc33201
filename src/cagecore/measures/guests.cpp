#include "cagecore/measures/guests.hpp"

#include <numeric>

#include "cagecore/cages/interior.hpp"
#include "cagecore/cages/listing.hpp"
#include "cagecore/measures/measure.hpp"

namespace cagecore {
namespace {

// FSICA's, in ångström. A guest with enough waters within the hydration radius is aqueous.
constexpr double adsorption_height = 3, adsorption_reach = 3, hydration_radius = 5.4;
constexpr std::size_t aqueous_waters = 16;

void end_sorted_row(Ragged<Index>& rows) {
  const auto first = rows.values.begin() + rows.offsets.back();
  std::sort(first, rows.values.end());
  rows.values.erase(std::unique(first, rows.values.end()), rows.values.end());
  rows.end_row();
}

class OccupantSearch {
 public:
  OccupantSearch(const Cages& cages, const Frame& frame, const BallGrid& guests,
                 const BallGrid& waters)
      : cages_(cages),
        frame_(frame),
        guest_of_(guests.sites().order),
        water_of_(waters.sites().order),
        near_guests_(guests),
        near_waters_(waters) {}

  void operator()(Index cage, Occupants& out) {
    body_.load(*cages_.sites, cages_.surfaces, cage);
    interior_.load(body_);
    const Vec3 centre = frame_.box.wrap(body_.centre());
    const double radius = body_.radius();
    if (!guest_of_.empty()) find_guests(centre, radius, out);
    find_waters(cage, centre, radius, out.waters.values);
    for (Ragged<Index>* rows : {&out.guests, &out.waters, &out.adsorbed}) end_sorted_row(*rows);
  }

 private:
  void find_guests(Vec3 centre, double radius, Occupants& out) {
    // The margin keeps rounding from losing a guest that is just within reach of a site.
    const double furthest = place_adsorption_sites() + adsorption_reach + 1e-6;
    const Span<Index> additives = frame_.additive_guests;
    for (const auto& [node, vector] : near_guests_(centre, std::max(furthest, radius))) {
      const Index guest = guest_of_[node.water];
      if (std::binary_search(additives.begin(), additives.end(), guest)) continue;
      if (norm2(vector) < radius * radius && interior_.contains(vector)) {
        out.guests.values.push_back(guest);
        continue;
      }
      double nearest = INFINITY;
      for (const Vec3 site : sites_) nearest = std::min(nearest, norm2(vector - site));
      if (nearest <= adsorption_reach * adsorption_reach) out.adsorbed.values.push_back(guest);
    }
  }

  void find_waters(Index cage, Vec3 centre, double radius, Array<Index>& inside) {
    const Span<Node> vertices = cages_.surfaces.vertices[cage];
    const Span<Index> order = cages_.sites->order;
    auto slot = [&](Index water) -> auto& { return walls_[water % walls_.size()]; };
    for (const Node vertex : vertices) slot(order[vertex.water]) = {cage, order[vertex.water]};
    for (const auto& [node, vector] : near_waters_(centre, radius)) {
      const Index water = water_of_[node.water];
      auto is_it = [&](Node vertex) { return order[vertex.water] == water; };
      if (slot(water) == std::pair(cage, water) ||
          std::any_of(vertices.begin(), vertices.end(), is_it))
        continue;
      if (interior_.contains(vector)) inside.push_back(water);
    }
  }

  // Returns how far the furthest is from the cage's centre.
  double place_adsorption_sites() {
    sites_.clear();
    double furthest = 0;
    for (const Span<Local> face : body_.faces()) {
      Vec3 normal{0, 0, 0};
      Local from = face.back();
      for (const Local to : face)
        normal += cross(body_.points()[std::exchange(from, to)], body_.points()[to]);
      sites_.push_back(body_.face_centre(face) + unit(normal) * adsorption_height);
      furthest = std::max(furthest, norm2(sites_.back()));
    }
    return std::sqrt(furthest);
  }

  const Cages& cages_;
  const Frame& frame_;
  Span<Index> guest_of_, water_of_;  // by site
  BallQuery near_guests_, near_waters_;
  Polyhedron body_;
  Interior interior_;
  std::vector<Vec3> sites_;
  // A cage and one of its waters. Most hits are those, and are found here without a search.
  std::vector<std::pair<Index, Index>> walls_{1024, {no_index, no_index}};
};

void record_types(const CageTable& table, const Occupants& occupants, const Species& species,
                  Record& types) {
  struct Tally {
    double occupied = 0, empty = 0;
    std::map<Index, double> guests;  // by species
  };
  std::vector<Tally> tallies(table.type_names.size());
  for (std::size_t cage = 0; cage < table.cages.size(); ++cage) {
    Tally& tally = tallies[table.cages.type_of[cage]];
    ++(occupants.guests[cage].empty() ? tally.empty : tally.occupied);
    for (const Index guest : occupants.guests[cage]) ++tally.guests[species.of_guest[guest]];
  }
  for (std::size_t type = 0; type < tallies.size(); ++type) {
    Record& of_type = types.object(table.type_names[type]);
    of_type.add_count("occupied", tallies[type].occupied);
    of_type.add_count("empty", tallies[type].empty);
    Record& by_name = of_type.object("species", Record::Order::by_name);
    for (const auto& [one, count] : tallies[type].guests)
      by_name.add_count(species.names[one], count);
  }
}

// Every species is listed, also with none inside a cage, unless it is an additive.
void record_species(const Species& species, Span<GuestClass> classes, Record& by_name) {
  std::map<Index, double> inside;
  for (std::size_t guest = 0; guest < classes.size(); ++guest) {
    if (classes[guest] == GuestClass::additive) continue;
    inside[species.of_guest[guest]] += classes[guest] == GuestClass::guest;
  }
  for (const auto& [one, count] : inside) by_name.add_count(species.names[one], count);
}

double rows_longer_than(const Ragged<Index>& rows, std::size_t length) {
  std::size_t count = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) count += rows[row].size() > length;
  return count;
}

}  // namespace

Occupants find_occupants(Run& run, const Cages& cages, Neighbours& neighbours) {
  Occupants occupants;
  if (cages.size() == 0) return occupants;
  const BallGrid &guests = neighbours.guest_grid(run), &waters = neighbours.water_grid(run);
  collect(run, even_blocks(cages.size(), 256), occupants,
          [&] { return OccupantSearch(cages, neighbours.frame(), guests, waters); });
  return occupants;
}

Array<GuestClass> classify_guests(Run& run, const Occupants& occupants, Span<Index> chosen,
                                  Neighbours& neighbours) {
  const Frame& frame = neighbours.frame();
  Array<GuestClass> classes(frame.guests.size(), GuestClass::gaseous);
  for (const Index cage : chosen) {
    if (cage >= occupants.guests.size()) throw Error("a cage index is out of range");
    for (const Index guest : occupants.adsorbed[cage]) {
      if (classes[guest] != GuestClass::guest) classes[guest] = GuestClass::adsorbed;
    }
    for (const Index guest : occupants.guests[cage]) classes[guest] = GuestClass::guest;
  }
  for (const Index guest : frame.additive_guests) classes[guest] = GuestClass::additive;
  if (classes.empty()) return classes;

  const BallGrid& waters = neighbours.water_grid(run);
  const Blocks parts = even_blocks(classes.size());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    BallQuery near(waters);
    for (Index guest = parts[part]; guest < parts[part + 1]; ++guest) {
      if (classes[guest] == GuestClass::gaseous &&
          near(frame.box.wrap(frame.guests[guest]), hydration_radius).size() >= aqueous_waters) {
        classes[guest] = GuestClass::aqueous;
      }
    }
  });
  return classes;
}

void record_guests(Run& run, const MeasureInput& input, Record& record) {
  CageTable& table = input.table;
  const Occupants& occupants = table.occupants(run);
  Array<Index> all(table.cages.size());
  std::iota(all.begin(), all.end(), Index{0});
  const Array<GuestClass> classes = classify_guests(run, occupants, all, table.neighbours());
  const Species species = find_species(table.frame());

  Record& guests = record.object("guests");
  const double occupied = rows_longer_than(occupants.guests, 0);
  guests.add_count("occupied", occupied);
  guests.add_count("empty", all.size() - occupied);
  record_species(species, classes, guests.object("species", Record::Order::by_name));
  guests.add_count("multiple", rows_longer_than(occupants.guests, 1));
  guests.add_count("water_filled", rows_longer_than(occupants.waters, 0));

  Array<Index> enclosed = occupants.waters.values;
  std::sort(enclosed.begin(), enclosed.end());
  guests.add_count("enclosed_waters",
                   std::unique(enclosed.begin(), enclosed.end()) - enclosed.begin());
  const std::size_t n_waters = table.frame().oxygens.size();
  const Array<Index> memberships = count_memberships(table.cages, all);
  const auto in_no_wall = std::count(memberships.begin(), memberships.begin() + n_waters, 0u);
  guests.add_mean("water_fraction", n_waters - in_no_wall, std::max<std::size_t>(n_waters, 1));

  Record& by_class = guests.object("classes");
  for (std::size_t i = 0; i < guest_class_names.size(); ++i) {
    const auto count = std::count(classes.begin(), classes.end(), GuestClass(i));
    if (count > 0 || GuestClass(i) != GuestClass::additive) {
      by_class.add_count(guest_class_names[i], count);
    }
  }
  record_types(table, occupants, species, guests.object("types", Record::Order::by_type));
}

}  // namespace cagecore
