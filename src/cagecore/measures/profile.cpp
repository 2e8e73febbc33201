#include "cagecore/measures/profile.hpp"

#include "cagecore/measures/measure.hpp"

namespace cagecore {
namespace {

double volume_of(const Basis& rows) { return std::abs(dot(rows[0], cross(rows[1], rows[2]))); }

// The box, or if that has no volume, the extent of the waters along x, y and z.
Basis rows_of(const Frame& frame) {
  if (const Span<Vec3> rows = frame.box.rows(); !rows.empty()) {
    if (const Basis given{rows[0], rows[1], rows[2]}; volume_of(given) >= 1e-9) return given;
  }
  auto extent = [&](double Vec3::* axis) {
    if (frame.oxygens.empty()) return 1.0;
    const auto [low, high] = std::minmax_element(frame.oxygens.begin(), frame.oxygens.end(),
                                                 [&](Vec3 a, Vec3 b) { return a.*axis < b.*axis; });
    return std::max(high->*axis - low->*axis, 1.0);
  };
  return {{{extent(&Vec3::x), 0, 0}, {0, extent(&Vec3::y), 0}, {0, 0, extent(&Vec3::z)}}};
}

// The vector whose product with a point is its fraction of one row. It is found by elimination,
// which in a rectangular box gives exactly 1/L: many of a crystal's waters lie between two slabs.
Vec3 reciprocal_row(const Basis& rows, int axis) {
  std::array<std::array<double, 4>, 3> system;
  for (int i = 0; i < 3; ++i) system[i] = {rows[i].x, rows[i].y, rows[i].z, double(i == axis)};
  for (int k = 0; k < 3; ++k) {
    auto smaller = [k](const auto& a, const auto& b) { return std::abs(a[k]) < std::abs(b[k]); };
    std::swap(system[k], *std::max_element(system.begin() + k, system.end(), smaller));
    for (int i = 0; i < 3; ++i) {
      const double factor = i == k ? 0 : system[i][k] * (1 / system[k][k]);
      for (int j = k; j < 4; ++j) system[i][j] -= factor * system[k][j];
    }
  }
  auto solution = [&](int k) { return system[k][3] * (1 / system[k][k]); };
  return {solution(0), solution(1), solution(2)};
}

class Slabs {
 public:
  Slabs(const Frame& frame, int axis, std::size_t count)
      : count_(count), periodic_(frame.box.periodic_rows() >> axis & 1) {
    const Basis rows = rows_of(frame);
    across_ = reciprocal_row(rows, axis);
    if (!periodic_ && !frame.oxygens.empty()) {
      const auto [low, high] =
          std::minmax_element(frame.oxygens.begin(), frame.oxygens.end(),
                              [&](Vec3 a, Vec3 b) { return dot(a, across_) < dot(b, across_); });
      low_ = dot(*low, across_);
      span_ = std::max(dot(*high, across_) - low_, 1e-9);
    }
    volume_ = span_ * volume_of(rows) / count;
  }

  // Of one slab, in Å³.
  double volume() const { return volume_; }
  double middle(std::size_t slab) const {
    return (low_ + span_ * (slab + 0.5) / count_) / norm(across_);
  }

  // no_index for the points that `owned`, unless it is empty, leaves out.
  Array<Index> of(Span<Vec3> points, Span<std::uint8_t> owned) const {
    // A point between two slabs, as in a crystal, is in the upper however it was rounded.
    constexpr double rounding = 1e-12;
    Array<Index> slabs(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      double place = (dot(points[i], across_) - low_) / span_ + rounding;
      if (periodic_) place -= std::floor(place);
      slabs[i] = static_cast<Index>(std::min(std::max(0.0, place * count_), count_ - 1.0));
      if (!owned.empty() && !owned[i]) slabs[i] = no_index;
    }
    return slabs;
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
  std::size_t count_;
  bool periodic_;
  Vec3 across_;
  double low_ = 0, span_ = 1;  // as fractions of the box vector
  double volume_;
};

}  // namespace

void record_profile(const Frame& frame, Span<Vec3> centres, const OrderParameters& order, int axis,
                    std::size_t bins, Record& out, const Block* block) {
  const std::size_t n_waters = frame.oxygens.size();
  if (order.f3.size() != n_waters || order.chill.size() != n_waters ||
      (!order.f4.empty() && order.f4.size() != n_waters) ||
      order.guest_links.counts.size() != frame.guests.size()) {
    throw Error("the order parameters are those of another frame");
  }
  const Slabs slabs(block ? block->whole.outline : frame, axis, bins);
  const Owned all{}, &owned = block ? block->owned : all;
  const Array<Index> waters = slabs.of(frame.oxygens, owned.waters);
  const std::vector<double> cages = slabs.counts(slabs.of(centres, owned.cages));
  std::vector<double> positions(bins), densities(bins);
  for (std::size_t slab = 0; slab < bins; ++slab) {
    positions[slab] = slabs.middle(slab);
    densities[slab] = 1000 * cages[slab] / slabs.volume();  // per nm³
  }
  out.set_list("position", positions);
  out.add_list("waters", slabs.counts(waters));
  out.add_list("cages", cages);
  out.add_list("cage_density", densities);
  slabs.add_means("f3", waters, [&](std::size_t i) { return order.f3[i]; }, out);
  auto f4_of = [&](std::size_t i) { return order.f4.empty() ? NAN : order.f4[i]; };
  slabs.add_means("f4", waters, f4_of, out);
  auto links_of = [&](std::size_t i) { return order.guest_links.counts[i]; };
  slabs.add_means("mcg_links", slabs.of(frame.guests, owned.guests), links_of, out);
  for (std::size_t k = 0; k < chill_names.size(); ++k) {
    auto is_in_class = [&](std::size_t i) { return order.chill[i] == Chill(k); };
    slabs.add_means(chill_names[k], waters, is_in_class, out);
  }
}

}  // namespace cagecore
