#include "cagecore/measures/profile.hpp"

#include "cagecore/measures/measure.hpp"
#include "cagecore/measures/slabs.hpp"

namespace cagecore {
namespace {

class Binning {
 public:
  Binning(const Slabs& slabs, std::size_t count) : slabs_(slabs), count_(count) {}

  // no_index for the points that `owned`, unless it is empty, leaves out.
  Array<Index> of(Span<Vec3> points, Span<std::uint8_t> owned) const {
    Array<Index> bins(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto bin = Index(std::min(slabs_.place_of(points[i]) * count_, count_ - 1.0));
      bins[i] = owned.empty() || owned[i] ? bin : no_index;
    }
    return bins;
  }

  // Per nm³, with each cage spread evenly over its sphere. By their centres alone, the cages of a
  // crystal would fall into some slabs and miss the others.
  std::vector<double> densities(Span<Vec3> centres, Span<double> radii,
                                Span<std::uint8_t> owned) const {
    const auto n = static_cast<std::int64_t>(count_);
    std::vector<double> densities(count_);
    for (std::size_t cage = 0; cage < centres.size(); ++cage) {
      if (!owned.empty() && !owned[cage]) continue;
      const double middle = slabs_.place_of(centres[cage]) * n;  // this and the next in slabs
      const double radius = std::clamp(radii[cage] / slabs_.width(), 1e-9, 10.0) * n;
      auto share_below = [&](double edge) {
        const double height = std::clamp((edge - middle) / radius, -1.0, 1.0);
        return 0.5 + height * (3 - height * height) / 4;
      };
      for (auto bin = std::int64_t(std::floor(middle - radius)); bin < middle + radius; ++bin) {
        densities[slabs_.periodic() ? (bin % n + n) % n
                                    : std::clamp<std::int64_t>(bin, 0, n - 1)] +=
            (share_below(bin + 1.0) - share_below(bin)) * 1000 * n / slabs_.volume();
      }
    }
    return densities;
  }

  std::vector<double> counts(Span<Index> slab_of) const {
    std::vector<double> counts(count_);
    for (const Index slab : slab_of) {
      if (slab != no_index) ++counts[slab];
    }
    return counts;
  }

  // Adds the means of the values that are not NaN.
  template <class ValueOf>
  void add_means(const char* key, Span<Index> slab_of, ValueOf value_of, Record& out) const {
    std::vector<double> sums(count_), counts(count_);
    for (std::size_t i = 0; i < slab_of.size(); ++i) {
      if (const double value = value_of(i); slab_of[i] != no_index && !std::isnan(value)) {
        sums[slab_of[i]] += value;
        ++counts[slab_of[i]];
      }
    }
    out.add_list(key, sums, counts);
  }

 private:
  const Slabs& slabs_;
  std::size_t count_;
};

}  // namespace

void record_profile(const Frame& frame, Span<Vec3> centres, Span<double> radii,
                    const OrderParameters& order, int axis, std::size_t bins, Record& out,
                    const Block* block) {
  const std::size_t n_waters = frame.oxygens.size();
  if (radii.size() != centres.size() || order.f3.size() != n_waters ||
      order.chill.size() != n_waters || (!order.f4.empty() && order.f4.size() != n_waters) ||
      order.guest_links.counts.size() != frame.guests.size()) {
    throw Error("the order parameters are those of another frame");
  }
  const Slabs whole(block ? block->whole.outline : frame, axis);
  const Binning slabs(whole, bins);
  const Owned all{}, &owned = block ? block->owned : all;
  const Array<Index> waters = slabs.of(frame.oxygens, owned.waters);
  std::vector<double> positions(bins);
  for (std::size_t slab = 0; slab < bins; ++slab)
    positions[slab] = whole.position_of((slab + 0.5) / bins);
  out.set_list("position", positions);
  out.add_list("waters", slabs.counts(waters));
  out.add_list("cages", slabs.counts(slabs.of(centres, owned.cages)));
  out.add_list("cage_density", slabs.densities(centres, radii, owned.cages));
  slabs.add_means("f3", waters, [&](std::size_t i) { return order.f3[i]; }, out);
  auto f4_of = [&](std::size_t i) { return order.f4.empty() ? NAN : order.f4[i]; };
  slabs.add_means("f4", waters, f4_of, out);
  auto links_of = [&](std::size_t i) {
    return frame.counts_in_mcg(i) ? double(order.guest_links.counts[i]) : NAN;
  };
  slabs.add_means("mcg_links", slabs.of(frame.guests, owned.guests), links_of, out);
  for (std::size_t k = 0; k < chill_names.size(); ++k) {
    auto is_in_class = [&](std::size_t i) { return order.chill[i] == Chill(k); };
    slabs.add_means(chill_names[k], waters, is_in_class, out);
  }
}

}  // namespace cagecore
