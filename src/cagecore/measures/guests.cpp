#include "cagecore/measures/guests.hpp"

#include <numeric>

#include "cagecore/base/simd.hpp"
#include "cagecore/cages/interior.hpp"
#include "cagecore/measures/measure.hpp"

namespace cagecore {
namespace {

// FSICA's, in ångström. A guest with enough waters within the hydration radius is aqueous.
constexpr double adsorption_reach = 3;
constexpr std::size_t aqueous_waters = 16;

void end_sorted_row(Ragged<Index>& rows) {
  const auto first = rows.values.begin() + rows.offsets.back();
  std::sort(first, rows.values.end());
  rows.values.erase_from(std::unique(first, rows.values.end()));
  rows.end_row();
}

class OccupantSearch {
 public:
  OccupantSearch(const Cages& cages, const Shapes& shapes, const Frame& frame,
                 const RoughGrid& guests, const RoughGrid& waters)
      : cages_(cages),
        shapes_(shapes),
        frame_(frame),
        guest_of_(guests.sites().order),
        water_of_(waters.sites().order),
        near_guests_(guests),
        near_waters_(waters) {}

  void operator()(Index cage, Occupants& out) {
    const double radius = shapes_.spheres[cage].radius;
    const Vec3 centre = frame_.box.wrap(shapes_.spheres[cage].centre);
    if (!guest_of_.empty()) find_guests(cage, centre, out);
    // Mostly the sphere round an SEC has only its own waters, and to count them is quick.
    const bool has_additive = cages_.types[cages_.type_of[cage]].has_additive;
    if (has_additive || cages_.kinds[cage] != Kind::sec ||
        near_waters_.count_at_most(centre, radius) != cages_.surfaces.vertices[cage].size()) {
      find_waters(cage, centre, radius, out.waters.values);
    }
    for (Ragged<Index>* rows : {&out.guests, &out.waters}) end_sorted_row(*rows);
    out.adsorbed.end_row();
  }

 private:
  bool is_inside(Index cage, Vec3 point) {
    if (norm2(point) < shapes_.spheres[cage].inscribed2) return true;
    if (std::exchange(loaded_, cage) != cage) {
      body_.load(*cages_.sites, cages_.surfaces, cage);
      interior_.load(body_);
    }
    return interior_.contains(point);
  }

  void find_guests(Index cage, Vec3 centre, Occupants& out) {
    const Span<Vec3Lanes> sites = shapes_.adsorption_sites[cage];
    const double radius = shapes_.spheres[cage].radius;
    // The margin keeps rounding from losing a guest that is just within reach of a site.
    const double furthest = shapes_.spheres[cage].furthest_site + adsorption_reach + 1e-6;
    const Span<BallQuery::Hit> hits = near_guests_(centre, std::max(furthest, radius));
    distances2_.resize(hits.size());
    with_best_simd([hits, sites, distances2 = distances2_.data()] {
      for (std::size_t i = 0; i < hits.size(); ++i) {
        const auto guest = Vec3Lanes::all(hits[i].vector);
        Lanes nearest = Lanes::all(INFINITY);
        for (const Vec3Lanes& some : sites) nearest = min(nearest, norm2(guest - some));
        distances2[i] = least_of(nearest);
      }
    });
    const Span<Index> additives = frame_.additive_guests;
    Array<Index>& adsorbed = out.adsorbed.values;
    std::size_t size = adsorbed.size();
    adsorbed.resize(size + hits.size());
    for (std::size_t i = 0; i < hits.size(); ++i) {
      const Index guest = adsorbed[size] = guest_of_[hits[i].node.water];
      if (std::binary_search(additives.begin(), additives.end(), guest)) continue;
      if (norm2(hits[i].vector) < radius * radius && is_inside(cage, hits[i].vector)) {
        out.guests.values.push_back(guest);
      } else if (!frame_.is_ion(guest)) {
        size += distances2_[i] <= adsorption_reach * adsorption_reach;
      }
    }
    adsorbed.resize(size);
  }

  void find_waters(Index cage, Vec3 centre, double radius, Array<Index>& inside) {
    const Span<Node> vertices = cages_.surfaces.vertices[cage];
    const Span<Index> order = cages_.sites->order;
    auto slot = [walls = walls_.data()](Index water) -> auto& { return walls[water % n_slots]; };
    bool has_all = true;  // whether no two of its waters need the same slot
    for (const Node vertex : vertices) {
      const Index water = order[vertex.water];
      has_all &= std::exchange(slot(water), {cage, water}).first != cage;
    }
    const Span<BallQuery::Hit> hits = near_waters_(centre, radius);
    others_.resize(hits.size() + 1);
    std::size_t n_others = 0;
    for (const BallQuery::Hit& hit : hits) {
      const Index water = water_of_[hit.node.water];
      others_[n_others] = &hit;
      n_others += ((slot(water).first ^ cage) | (slot(water).second ^ water)) != 0;
    }
    for (const BallQuery::Hit* hit : Span(others_.data(), n_others)) {
      const Index water = water_of_[hit->node.water];
      auto is_it = [&](Node vertex) { return order[vertex.water] == water; };
      if (!has_all && std::any_of(vertices.begin(), vertices.end(), is_it)) continue;
      if (is_inside(cage, hit->vector)) inside.push_back(water);
    }
  }

  const Cages& cages_;
  const Shapes& shapes_;
  const Frame& frame_;
  Span<Index> guest_of_, water_of_;  // by site
  BallQuery near_guests_, near_waters_;
  Polyhedron body_;
  Interior interior_;
  Index loaded_ = no_index;   // the cage that those two have
  Array<double> distances2_;  // from some guests to the nearest site of adsorption
  // A cage and one of its waters. Most hits are those, and are found here without a search.
  static constexpr std::size_t n_slots = 2048;
  Array<std::pair<Index, Index>> walls_{n_slots, {no_index, no_index}};
  Array<const BallQuery::Hit*> others_;
};

// For each guest, whether it is one that `is_asked` accepts and has enough waters round it.
template <class IsAsked>
Array<std::uint8_t> find_hydrated(Run& run, Neighbours& neighbours, IsAsked is_asked) {
  const Frame& frame = neighbours.frame();
  Array<std::uint8_t> hydrated(frame.guests.size());
  if (hydrated.empty()) return hydrated;
  const RoughGrid& waters = neighbours.water_grid(run);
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
  Array<double> by_count{0};       // of the guests inside
  std::map<Index, double> guests;  // by species

  void add_cage(std::size_t n_guests) {
    by_count.resize(std::max(by_count.size(), n_guests + 1), 0);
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
  double filled = 0;
  for (const Index cage : all) filled += input.owns_cage(cage) && !occupants.waters[cage].empty();
  out.add_count("water_filled", filled);
  Array<Index> enclosed = occupants.waters.values;
  std::sort(enclosed.begin(), enclosed.end());
  out.add_count("enclosed_waters",
                std::count_if(enclosed.begin(), std::unique(enclosed.begin(), enclosed.end()),
                              [&](Index water) { return input.owns_water(water); }));
  const Sites& sites = *input.table.cages.sites;
  Array<std::uint8_t> in_walls(sites.size(), false);
  std::uint8_t* const flags = in_walls.data();
  for (const Node vertex : input.table.cages.surfaces.vertices.values) flags[vertex.water] = true;
  const std::size_t n_waters = input.table.frame().oxygens.size();
  for (std::size_t site = 0; (input.owned || n_waters < sites.size()) && site < sites.size();
       ++site) {
    flags[site] &= sites.order[site] < n_waters && input.owns_water(sites.order[site]);
  }
  out.add_share("water_fraction", std::accumulate(in_walls.begin(), in_walls.end(), Index{0}),
                input.n_owned_waters());
}

}  // namespace

Occupants find_occupants(Run& run, const Cages& cages, const Shapes& shapes,
                         Neighbours& neighbours) {
  Occupants occupants;
  if (cages.size() == 0) return occupants;
  const RoughGrid &guests = neighbours.guest_grid(run), &waters = neighbours.water_grid(run);
  collect(run, even_blocks(cages.size(), 256), occupants,
          [&] { return OccupantSearch(cages, shapes, neighbours.frame(), guests, waters); });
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
    for (const Index guest : occupants.adsorbed[cage]) classes[guest] = GuestClass::adsorbed;
  }
  for (const Index cage : chosen) {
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
