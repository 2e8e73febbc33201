#include "cagecore/measures/guests.hpp"

#include <numeric>

#include "cagecore/base/simd.hpp"
#include "cagecore/cages/face_lanes.hpp"
#include "cagecore/cages/interior.hpp"
#include "cagecore/cages/listing.hpp"
#include "cagecore/measures/measure.hpp"

namespace cagecore {
namespace {

// FSICA's, in ångström. A guest with enough waters within the hydration radius is aqueous.
constexpr double adsorption_height = 3, adsorption_reach = 3;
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
    if (!guest_of_.empty()) with_best_simd([&] { find_guests(centre, radius, out); });
    // Mostly the sphere round a cage has only its own waters, and to count them is quick.
    const bool has_additive = cages_.types[cages_.type_of[cage]].has_additive;
    if (has_additive || near_waters_.count_at_most(centre, radius) != body_.points().size()) {
      find_waters(cage, centre, radius, out.waters.values);
    }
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
      if (norm2(vector) < radius * radius &&
          (norm2(vector) < inscribed2_ || interior_.contains(vector))) {
        out.guests.values.push_back(guest);
        continue;
      }
      if (frame_.is_ion(guest)) continue;
      Lanes nearest = Lanes::all(INFINITY);
      for (const Vec3Lanes& some : sites_)
        nearest = min(nearest, norm2(Vec3Lanes::all(vector) - some));
      const Lanes is_far = is_below(Lanes::all(adsorption_reach * adsorption_reach), nearest);
      if (sum_of(is_far) < Lanes::size) out.adsorbed.values.push_back(guest);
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

  // Returns how far the furthest is from the cage's centre. It finds the inscribed sphere too.
  double place_adsorption_sites() {
    sites_.clear();
    Lanes furthest2{}, inscribed2 = Lanes::all(INFINITY);
    for_each_face_lanes(body_, [&](const FaceLanes& faces) {
      Vec3Lanes normals{};
      Lanes least_cone = Lanes::all(INFINITY), largest2{};
      int k = 0;
      faces.for_each_triangle([&](const Vec3Lanes& triangle) {
        normals = normals + triangle;
        const Lanes lesser = min(least_cone, dot(faces.centres, triangle));
        least_cone = if_below(Lanes::all(k++), faces.sizes, lesser, least_cone);
        largest2 = max(largest2, norm2(triangle));
      });
      // No triangle's plane is nearer than this. It is 0 if one faces inwards.
      inscribed2 = min(inscribed2,
                       if_below(Lanes{}, least_cone, least_cone * least_cone / largest2, Lanes{}));
      sites_.push_back(faces.centres + unit(normals) * Lanes::all(adsorption_height));
      furthest2 = max(furthest2, norm2(sites_.back()));
    });
    double most = 0;
    inscribed2_ = INFINITY;
    for (int i = 0; i < Lanes::size; ++i) {
      most = std::max(most, furthest2[i]);
      inscribed2_ = std::min(inscribed2_, cages_.are_cups ? 0 : 0.999 * inscribed2[i]);
    }
    return std::sqrt(most);
  }

  const Cages& cages_;
  const Frame& frame_;
  Span<Index> guest_of_, water_of_;  // by site
  BallQuery near_guests_, near_waters_;
  Polyhedron body_;
  Interior interior_;
  Array<Vec3Lanes> sites_;  // of adsorption
  double inscribed2_ = 0;   // the squared radius of a ball that is surely inside
  // A cage and one of its waters. Most hits are those, and are found here without a search.
  std::vector<std::pair<Index, Index>> walls_{1024, {no_index, no_index}};
};

// For each guest, whether it is one that `is_asked` accepts and has enough waters round it.
template <class IsAsked>
Array<std::uint8_t> find_hydrated(Run& run, Neighbours& neighbours, IsAsked is_asked) {
  const Frame& frame = neighbours.frame();
  Array<std::uint8_t> hydrated(frame.guests.size());
  if (hydrated.empty()) return hydrated;
  const BallGrid& waters = neighbours.water_grid(run);
  const Blocks parts = even_blocks(hydrated.size());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    BallQuery near(waters);
    auto number_of = [&, known = Span<Index>(neighbours.hydration_numbers)](Index guest) {
      if (!known.empty() && known[guest] != no_index) return std::size_t{known[guest]};
      return near(frame.box.wrap(frame.guests[guest]), Neighbours::hydration_radius).size();
    };
    for (Index guest = parts[part]; guest < parts[part + 1]; ++guest) {
      hydrated[guest] = is_asked(guest) && number_of(guest) >= aqueous_waters;
    }
  });
  return hydrated;
}

// Over some cages.
struct Tally {
  std::vector<double> by_count{0};  // of the guests inside
  std::map<Index, double> guests;   // by species

  void add_cage(std::size_t n_guests) {
    by_count.resize(std::max(by_count.size(), n_guests + 1));
    ++by_count[n_guests];
  }
  double with_at_least(std::size_t n_guests) const {
    const auto first = by_count.begin() + std::min(n_guests, by_count.size());
    return std::accumulate(first, by_count.end(), 0.0);
  }
  void record(const Species& species, Record& out) const {
    out.add_count("occupied", with_at_least(1));
    out.add_count("empty", by_count[0]);
    Record& by_name = out.object("species", Record::Order::by_name);
    for (const auto& [one, count] : guests) by_name.add_count(species.names[one], count);
    out.add_count("multiple", with_at_least(2));
  }
  void record_occupancy(Record& out) const {
    out.add_mean("occupancy", with_at_least(1), with_at_least(0));
  }
};

void record_waters(const MeasureInput& input, const Occupants& occupants, Span<Index> all,
                   Record& out) {
  double filled = 0, n_waters = 0, in_walls = 0;
  for (const Index cage : all) filled += input.owns_cage(cage) && !occupants.waters[cage].empty();
  out.add_count("water_filled", filled);
  Array<Index> enclosed = occupants.waters.values;
  std::sort(enclosed.begin(), enclosed.end());
  out.add_count("enclosed_waters",
                std::count_if(enclosed.begin(), std::unique(enclosed.begin(), enclosed.end()),
                              [&](Index water) { return input.owns_water(water); }));
  const Array<Index> memberships = count_memberships(input.table.cages, all);
  for (std::size_t water = 0; water < input.table.frame().oxygens.size(); ++water) {
    n_waters += input.owns_water(water);
    in_walls += input.owns_water(water) & int{memberships[water] > 0};
  }
  out.add_share("water_fraction", in_walls, n_waters);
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
  for (std::size_t guest = 0; guest < classes.size(); ++guest) {
    if (frame.is_ion(guest)) classes[guest] = GuestClass::ion;
  }
  for (const Index cage : chosen) {
    if (cage >= occupants.guests.size()) throw Error("a cage index is out of range");
    for (const Index guest : occupants.adsorbed[cage]) {
      if (classes[guest] != GuestClass::guest) classes[guest] = GuestClass::adsorbed;
    }
    for (const Index guest : occupants.guests[cage]) classes[guest] = GuestClass::guest;
  }
  for (const Index guest : frame.additive_guests) classes[guest] = GuestClass::additive;
  const Array<std::uint8_t> hydrated = find_hydrated(
      run, neighbours, [&](Index guest) { return classes[guest] == GuestClass::gaseous; });
  for (std::size_t guest = 0; guest < classes.size(); ++guest) {
    if (hydrated[guest]) classes[guest] = GuestClass::aqueous;
  }
  return classes;
}

void record_guests(Run& run, const MeasureInput& input, Record& record) {
  CageTable& table = input.table;
  const Occupants& occupants = table.occupants(run);
  const Species species = find_species(table.frame());
  Array<Index> all(table.cages.size());
  std::iota(all.begin(), all.end(), Index{0});
  Tally total;
  std::vector<Tally> by_type(table.type_names.size());
  for (const Index cage : all) {
    if (!input.owns_cage(cage)) continue;
    Tally& of_type = by_type[table.cages.type_of[cage]];
    for (Tally* tally : {&total, &of_type}) tally->add_cage(occupants.guests[cage].size());
    for (const Index guest : occupants.guests[cage]) ++of_type.guests[species.of_guest[guest]];
  }
  const Array<GuestClass>& classes = table.guest_classes(run);
  std::array<double, guest_class_names.size()> by_class{};
  for (std::size_t guest = 0; guest < classes.size(); ++guest) {
    if (!input.owns_guest(guest)) continue;
    ++by_class[std::size_t(classes[guest])];
    // Every species is listed, also with none inside a cage, unless it is an additive.
    if (classes[guest] == GuestClass::additive) continue;
    total.guests[species.of_guest[guest]] += classes[guest] == GuestClass::guest;
  }

  Record& out = record.object("guests");
  total.record(species, out);
  record_waters(input, occupants, all, out);
  for (std::size_t i = 0; i < by_class.size(); ++i) {
    if (by_class[i] > 0 || GuestClass(i) < GuestClass::additive) {
      out.object("classes").add_count(guest_class_names[i], by_class[i]);
    }
  }
  Record& types = out.object("types", Record::Order::by_type);
  for (std::size_t type = 0; type < by_type.size(); ++type) {
    if (by_type[type].with_at_least(0) == 0) continue;
    Record& of_type = types.object(table.type_names[type]);
    by_type[type].record(species, of_type);
    by_type[type].record_occupancy(of_type);
  }
  total.record_occupancy(out);

  const Array<std::uint8_t> hydrated = find_hydrated(run, table.neighbours(), [&](Index guest) {
    return classes[guest] == GuestClass::adsorbed && input.owns_guest(guest);
  });
  const double adsorbed = std::count(hydrated.begin(), hydrated.end(), true);
  out.add_count("dissolved", by_class[std::size_t(GuestClass::aqueous)] + adsorbed);
  out.add_count("dissolved_adsorbed", adsorbed);
  for (std::size_t n = 0; n < total.by_count.size(); ++n) {
    out.object("by_count").add_count(std::to_string(n), total.by_count[n]);
  }
}

}  // namespace cagecore
