#include "cagecore/measures/profile.hpp"

#include "cagecore/measures/solid.hpp"

namespace cagecore {

Profile::Profile(const Frame& frame, Ruler ruler, const Owned* owned)
    : frame_(frame),
      ruler_(std::move(ruler)),
      bins_(ruler_.positions.size()),
      owned_(owned),
      slab_of_water_(slabs_of(frame.oxygens, &Owned::waters)) {}

Array<Index> Profile::slabs_of(Span<Vec3> points, Array<std::uint8_t> Owned::* flags) const {
  Array<Index> slab_of(points.size(), no_index);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (owned_ && !(owned_->*flags)[i]) continue;
    const double place = ruler_.place_of(points[i]);
    if (!std::isnan(place)) slab_of[i] = Index(std::min(place * bins_, bins_ - 1.0));
  }
  return slab_of;
}

Array<double> Profile::counts(Span<Index> slab_of) const {
  Array<double> counts(bins_, 0);
  for (const Index slab : slab_of) {
    if (slab != no_index) ++counts[slab];
  }
  return counts;
}

void Profile::add_slabs(Record& out) const {
  out.set_list("position", ruler_.positions);
  out.add_list("waters", counts(slab_of_water_));
}

void Profile::add_density(const std::string& key, Array<double> counts, Record& out) const {
  for (std::size_t bin = 0; bin < bins_; ++bin) {
    counts[bin] = ruler_.volumes[bin] > 0 ? counts[bin] * 1000 / ruler_.volumes[bin] : NAN;
  }
  out.add_list(key, counts);
}

// By their centres alone, the cages of a crystal would fall into some slabs and miss the others.
template <class IsChosen>
Array<double> Profile::spread(Span<Shape> shapes, IsChosen is_chosen) const {
  const auto n = static_cast<std::int64_t>(bins_);
  Array<double> shares(bins_, 0);
  for (std::size_t cage = 0; cage < shapes.size(); ++cage) {
    if ((owned_ && !owned_->cages[cage]) || !is_chosen(cage)) continue;
    const Shape& shape = shapes[cage];
    if (!ruler_.slabs) {  // a lattice of points stands for the sphere
      for (int i = 0; i < 27; ++i) {
        const Vec3 step{i % 3 - 1.0, i / 3 % 3 - 1.0, i / 9 - 1.0};
        const double place = ruler_.place_of(shape.centre + step * (0.55 * shape.vertex_radius));
        if (!std::isnan(place)) shares[std::size_t(place * n)] += 1.0 / 27;
      }
      continue;
    }
    const Slabs& slabs = *ruler_.slabs;
    const double middle = slabs.place_of(shape.centre) * n;  // this and the next in slabs
    const double radius = std::clamp(shape.vertex_radius / slabs.width(), 1e-9, 10.0) * n;
    auto share_below = [&](double edge) {
      const double height = std::clamp((edge - middle) / radius, -1.0, 1.0);
      return 0.5 + height * (3 - height * height) / 4;
    };
    for (auto bin = std::int64_t(std::floor(middle - radius)); bin < middle + radius; ++bin) {
      shares[slabs.periodic() ? (bin % n + n) % n : std::clamp<std::int64_t>(bin, 0, n - 1)] +=
          share_below(bin + 1.0) - share_below(bin);
    }
  }
  return shares;
}

void Profile::add_cages(Run& run, CageTable& table, Record& out) const {
  const Array<Shape>& shapes = table.shapes(run).each;
  Array<Vec3> centres;
  for (const Shape& shape : shapes) centres.push_back(shape.centre);
  out.add_list("cages", counts(slabs_of(centres, &Owned::cages)));
  add_density("cage_density", spread(shapes, [](std::size_t) { return true; }), out);
}

void Profile::add_contents(Run& run, CageTable& table, bool has_cages, Record& out) const {
  add_density("water_density", counts(slab_of_water_), out);
  if (has_cages) {
    const Array<Shape>& shapes = table.shapes(run).each;
    const Ragged<Index>& inside = table.occupants(run).guests;
    out.add_list("occupancy",
                 spread(shapes, [&](std::size_t cage) { return !inside[cage].empty(); }),
                 spread(shapes, [](std::size_t) { return true; }));
    // The same types in every frame, so that the table keeps its columns.
    for (const char* name : {"5^12", "5^12 6^2", "5^12 6^3", "5^12 6^4", "4^1 5^10 6^2"}) {
      const auto type = std::find(table.type_names.begin(), table.type_names.end(), name);
      auto is_of_type = [&](std::size_t cage) {
        return table.cages.type_of[cage] == type - table.type_names.begin();
      };
      add_density(std::string("cage_density_") + name, spread(shapes, is_of_type), out);
    }
  }
  const Species species = find_species(frame_);
  const Array<Index> slab_of = slabs_of(frame_.guests, &Owned::guests);
  std::map<std::string, Array<double>> by_name;
  for (const std::string& name : species.names) by_name[name].resize(bins_, 0);
  for (std::size_t guest = 0; guest < slab_of.size(); ++guest) {
    if (slab_of[guest] != no_index)
      ++by_name[species.names[species.of_guest[guest]]][slab_of[guest]];
  }
  for (const auto& [name, each] : by_name) add_density("density_" + name, each, out);
}

void Profile::add_order(const OrderParameters& order, Record& out) const {
  add_water_means("f3", [&](std::size_t i) { return order.f3[i]; }, out);
  add_water_means("f4", [&](std::size_t i) { return order.f4.empty() ? NAN : order.f4[i]; }, out);
  auto links_of = [&](std::size_t i) {
    return frame_.counts_in_mcg(i) ? double(order.guest_links.counts[i]) : NAN;
  };
  add_means("mcg_links", slabs_of(frame_.guests, &Owned::guests), links_of, out);
  for (std::size_t k = 0; k < chill_names.size(); ++k) {
    add_water_means(chill_names[k], [&](std::size_t i) { return order.chill[i] == Chill(k); }, out);
  }
}

Profile profile_of(Run& run, const MeasureInput& input) {
  const Frame& frame = input.table.frame();
  const int kind = int(input.options.at("profile"));
  const auto bins = std::size_t(input.options.at("bins"));
  if (kind == distance_profile) return {frame, Ruler::from_anchors(frame, bins), input.owned};
  if (kind != radial_profile) {
    const Frame& whole = input.block ? input.block->whole.outline : frame;
    return {frame, Ruler::along(whole, kind, bins), input.owned};
  }
  const Piece& body = largest_solid(run, input);
  const Vec3 centre = body.members.empty() ? Vec3{NAN, NAN, NAN} : body.centre(frame);
  return {frame, Ruler::about(frame, centre, bins), input.owned};
}

void record_profile(Run& run, CageTable& table, Span<Index> chosen, const OrderParameters& order,
                    int axis, std::size_t bins, Record& out) {
  const Frame& frame = table.frame();
  const std::size_t n_waters = frame.oxygens.size();
  if (order.f3.size() != n_waters || order.chill.size() != n_waters ||
      (!order.f4.empty() && order.f4.size() != n_waters) ||
      order.guest_links.counts.size() != frame.guests.size()) {
    throw Error("the order parameters are those of another frame");
  }
  Owned owned;
  owned.cages.assign(table.cages.size(), false);
  for (const Index cage : chosen) owned.cages.at(cage) = true;
  owned.waters = table.within(Owner::water);
  owned.guests = table.within(Owner::guest);
  owned.waters.resize(n_waters, true);
  owned.guests.resize(frame.guests.size(), true);
  const Profile profile(frame, Ruler::along(frame, axis, bins), &owned);
  profile.add_slabs(out);
  profile.add_cages(run, table, out);
  profile.add_order(order, out);
  profile.add_contents(run, table, true, out);
}

}  // namespace cagecore
