#include "cagecore/measures/fronts.hpp"

#include <algorithm>

#include "cagecore/measures/slabs.hpp"

namespace cagecore {
namespace {

// In ångström. The Gaussian bridges the gaps between lattice planes, which are up to 4 Å apart.
constexpr double bin_width = 0.25, sigma = 2, thinnest = 8;
constexpr int most_bins = 100'000;
// A face is a front if, so far beyond it, water has this share of its greatest density.
constexpr double liquid_depth = 5, liquid_share = 0.3;

// Round a circle.
class Bins {
 public:
  explicit Bins(int count) : values_(count, 0) {}

  int size() const { return int(values_.size()); }
  double& operator[](int i) { return values_[(i % size() + size()) % size()]; }
  double peak() const { return *std::max_element(values_.begin(), values_.end()); }

  // `width` is the Gaussian's, in bins.
  void smooth(double width) {
    const int reach = int(std::min(4 * width, 1000.0));
    Array<double> padded(size() + 2 * reach, 0);
    for (int i = 0; i < int(padded.size()); ++i) padded[i] = (*this)[i - reach];
    std::fill(values_.begin(), values_.end(), 0);
    for (int k = -reach; k <= reach; ++k) {
      const double weight = std::exp(-0.5 * k * k / (width * width));
      for (int i = 0; i < size(); ++i) values_[i] += weight * padded[i + reach + k];
    }
  }

 private:
  Array<double> values_;
};

// The bins from `begin` up to `end`, which may be past the last.
struct SolidStretch {
  int begin = 0, end = 0;
  double sum = 0;
  int n_wide = 0;  // how many stretches, this or others, are wide
};

// Of the positive values, starting from a bin that has none.
SolidStretch largest_stretch(Bins& excess, int start, int wide) {
  SolidStretch best, now;
  int n_wide = 0;
  for (int i = start + 1; i <= start + excess.size(); ++i) {
    if (excess[i] > 0) {
      now = {now.sum > 0 ? now.begin : i, i + 1, now.sum + excess[i]};
      if (now.sum > best.sum) best = now;
      n_wide += now.end - now.begin == wide;
    } else {
      now = {};
    }
  }
  best.n_wide = n_wide;
  return best;
}

}  // namespace

SolidSlab find_slab(const Frame& frame, Span<std::uint8_t> solid, int axis) {
  const Slabs slabs(frame, axis);
  // Where space does not repeat, empty bins part the two ends.
  const double length = slabs.width() + (slabs.periodic() ? 0 : 16 * sigma);
  const int count = int(std::clamp(std::ceil(length / bin_width), 1.0, double(most_bins)));
  const double step = length / count, bins_across = slabs.width() / step;
  Bins all(count), excess(count);
  for (std::size_t water = 0; water < solid.size(); ++water) {
    const int bin = int(slabs.place_of(frame.oxygens[water]) * bins_across);
    ++all[bin];
    excess[bin] += solid[water];
  }
  all.smooth(sigma / step);
  excess.smooth(sigma / step);
  // Where there is hardly any water, its solid share means nothing.
  const double peak = all.peak();
  for (int i = 0; i < count; ++i) excess[i] -= std::max(all[i], peak / 2) / 2;

  int start = 0;
  while (start < count && excess[start] > 0) ++start;
  if (start == count) return {slabs.width(), {}, {}, 1};
  const SolidStretch found = largest_stretch(excess, start, int(std::ceil(thinnest / step)));
  if (found.sum == 0) return {};
  // In bins, between the middles of a bin and the next.
  auto crossing = [&](int i) { return i + 0.5 + excess[i] / (excess[i] - excess[i + 1]); };
  const double faces[2] = {crossing(found.begin - 1), crossing(found.end - 1)};
  SolidSlab slab{(faces[1] - faces[0]) * step, {}, {}, std::max(found.n_wide, 1)};
  for (const int side : {0, 1}) {
    slab.faces.push_back(slabs.position_of(std::fmod(faces[side], count) / bins_across));
    if (all[int(faces[side] + (side ? 1 : -1) * liquid_depth / step)] < liquid_share * peak)
      continue;
    slab.fronts.push_back(slab.faces.back());
  }
  return slab;
}

}  // namespace cagecore
