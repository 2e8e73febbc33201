#include "cagecore/measures/profile.hpp"

#include "cagecore/measures/measure.hpp"

namespace cagecore {

Profile::Profile(const Frame& frame, const Frame& whole, int axis, std::size_t bins,
                 const Owned* owned)
    : frame_(frame),
      slabs_(whole, axis),
      bins_(bins),
      owned_(owned),
      slab_of_water_(slabs_of(frame.oxygens, &Owned::waters)) {}

Array<Index> Profile::slabs_of(Span<Vec3> points, Array<std::uint8_t> Owned::* flags) const {
  Array<Index> slab_of(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto slab = Index(std::min(slabs_.place_of(points[i]) * bins_, bins_ - 1.0));
    slab_of[i] = !owned_ || (owned_->*flags)[i] ? slab : no_index;
  }
  return slab_of;
}

std::vector<double> Profile::counts(Span<Index> slab_of) const {
  std::vector<double> counts(bins_);
  for (const Index slab : slab_of) {
    if (slab != no_index) ++counts[slab];
  }
  return counts;
}

void Profile::add_slabs(Record& out) const {
  std::vector<double> positions(bins_);
  for (std::size_t slab = 0; slab < bins_; ++slab) {
    positions[slab] = slabs_.position_of((slab + 0.5) / bins_);
  }
  out.set_list("position", positions);
  out.add_list("waters", counts(slab_of_water_));
}

// The density is per nm³, with each cage spread evenly over its sphere. By their centres alone, the
// cages of a crystal would fall into some slabs and miss the others.
void Profile::add_cages(Span<Shape> shapes, Record& out) const {
  Array<Vec3> centres;
  for (const Shape& shape : shapes) centres.push_back(shape.centre);
  const auto n = static_cast<std::int64_t>(bins_);
  std::vector<double> densities(bins_);
  for (std::size_t cage = 0; cage < centres.size(); ++cage) {
    if (owned_ && !owned_->cages[cage]) continue;
    const double middle = slabs_.place_of(centres[cage]) * n;  // this and the next in slabs
    const double radius = std::clamp(shapes[cage].vertex_radius / slabs_.width(), 1e-9, 10.0) * n;
    auto share_below = [&](double edge) {
      const double height = std::clamp((edge - middle) / radius, -1.0, 1.0);
      return 0.5 + height * (3 - height * height) / 4;
    };
    for (auto bin = std::int64_t(std::floor(middle - radius)); bin < middle + radius; ++bin) {
      densities[slabs_.periodic() ? (bin % n + n) % n : std::clamp<std::int64_t>(bin, 0, n - 1)] +=
          (share_below(bin + 1.0) - share_below(bin)) * 1000 * n / slabs_.volume();
    }
  }
  out.add_list("cages", counts(slabs_of(centres, &Owned::cages)));
  out.add_list("cage_density", densities);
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

Profile profile_of(const MeasureInput& input) {
  const Frame& frame = input.table.frame();
  return {frame, input.block ? input.block->whole.outline : frame, int(input.options.at("profile")),
          std::size_t(input.options.at("bins")), input.owned};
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
  Array<Shape> shapes;
  for (const Index cage : chosen) shapes.push_back(table.shapes(run).at(cage));
  Owned owned;
  owned.cages.assign(shapes.size(), true);
  owned.waters = table.within(Owner::water);
  owned.guests = table.within(Owner::guest);
  const Profile profile(frame, frame, axis, bins, owned.waters.empty() ? nullptr : &owned);
  profile.add_slabs(out);
  profile.add_cages(shapes, out);
  profile.add_order(order, out);
}

}  // namespace cagecore
