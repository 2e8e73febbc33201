#include "cagecore/geometry/pair_sweep.hpp"

#include "cagecore/base/bits.hpp"

namespace cagecore {

inline void PairSweep::enter_column(std::int64_t cx, std::int64_t cy) {
  const CellList& cells = grid_.cells();
  CellList::Range xs[CellList::max_ranges], ys[CellList::max_ranges];
  const int nx = cells.axes_[0].around(cx, xs), ny = cells.axes_[1].around(cy, ys);
  const std::size_t own = cells.column(cells.axes_[0].entry(cx), cells.axes_[1].entry(cy));
  columns_.resize(nx * ny);
  Index n_own = 0, n_later = 0, first_earlier = nx * ny;
  for (const auto& x : Span(xs, nx)) {
    for (const auto& y : Span(ys, ny)) {
      const std::size_t column = cells.column(x.begin, y.begin);
      const Shift shift = make_shift(x.image, y.image, 0);
      const bool is_earlier = column < own;
      first_earlier -= is_earlier;
      columns_[n_later + is_earlier * (first_earlier - n_later)] = {
          &cells.starts_[column], RoughPoint::of(cells.sites().box.translation(shift)), shift};
      if (column == own) std::swap(columns_[n_own++], columns_[n_later]);
      n_later += !is_earlier;
    }
  }
  n_own_ = n_own, n_later_ = n_later;
}

// For a few sites, up to the end of their column. Returns the next site.
inline Index PairSweep::list_probes(Index site, Index end) {
  const CellList& cells = grid_.cells();
  const Vec3* const positions = cells.sites().positions.data();
  const RoughColumns points = grid_.columns();
  const auto [cx, cy, cz] = cells.cell_of(positions[site]);
  enter_column(cx, cy);
  // Unless the table is folded, the sites of an entry's column have the same cells round them.
  const std::size_t column = columns_[0].starts - cells.starts();
  const std::size_t layer = cells.levels_[cells.axes_[2].entry(cz) / cells.depth_ * cells.depth_];
  const bool is_folded = cells.axes_[0].entries < cells.axes_[0].cells ||
                         cells.axes_[1].entries < cells.axes_[1].cells;
  end = std::min({end, site + (is_folded ? 1 : 32), cells.starts_[column + layer + cells.depth_]});
  probes_.resize((end - site) * CellList::max_ranges);
  Probe* next = probes_.data();
  const CellList::Axis up = cells.axes_[2];
  for (; site < end; ++site) {
    const std::int64_t z = up.cell(cells.sites().box.fractions(positions[site]).z);
    if (cells.inside_layer(z)) {
      const Index level = cells.levels_[z];
      *next++ = {points[site], site, level - 1, level + 2, 0, n_later_};
      continue;
    }
    CellList::Range zs[CellList::max_ranges];
    for (const auto [low, high, image] : Span(zs, cells.levels_around(z, zs))) {
      // An earlier layer has only earlier sites, and a later one only later ones.
      *next = {points[site] - RoughPoint::of(cells.sites().box.vector(2) * image),
               site,
               low,
               high,
               make_shift(0, 0, image),
               low < layer + cells.depth_ ? n_later_ : Index(columns_.size())};
      next += low >= layer;
    }
  }
  probes_.resize(next - probes_.data());
  return site;
}

// A stretch of three cells seldom has over eight waters, so each is one step with no branch. A call
// in these loops would cost them their registers.
template <class Avx2>
bool PairSweep::list_steps(Avx2 avx2) {
  constexpr std::size_t lanes = RoughColumns::lanes;
  const RoughColumns points = grid_.columns();
  const float radius2 = radius2_;
  const Column *const columns = columns_.data(), *const others = columns + n_own_;
  Step* next = steps_.data() + n_steps_;
  const Step* const limit = steps_.data() + steps_.size() - columns_.size();
  for (const Probe probe : probes_) {
    auto look_at = [&](const Column& column, std::size_t first) {
      const RoughPoint centre = probe.point - column.translation;
      auto step = [&](std::size_t count) {
        const unsigned near = points.in_ball(first, count, centre, radius2, avx2);
        *next = {probe.site, Index(first), column.shift + probe.shift, near};
        next += near != 0;
      };
      std::size_t count = column.starts[probe.high] - first;
      for (; count > lanes; count -= lanes, first += lanes) {
        if (next < limit) step(lanes);
      }
      step(count);
    };
    if (next >= limit) return false;
    const Column* column = columns;
    for (; column != others; ++column) {
      const Index least = probe.site + (column->shift + probe.shift <= 0);
      look_at(*column, std::clamp(least, column->starts[probe.low], column->starts[probe.high]));
    }
    for (; column != columns + probe.n_columns; ++column)
      look_at(*column, column->starts[probe.low]);
  }
  if (next >= limit) return false;
  n_steps_ = next - steps_.data();
  return true;
}

inline void PairSweep::list_pairs() {
  pairs_.resize(RoughColumns::lanes * n_steps_ + 1);
  Pair* next = pairs_.data();
  for (auto [site, first, shift, near] : Span(steps_.data(), std::exchange(n_steps_, 0))) {
    next[0] = {site, first + lowest_bit(near), Shift(shift)};
    near &= near - 1;
    next[1] = {site, first + lowest_bit(near | 1u << RoughColumns::lanes), Shift(shift)};
    next += 1 + (near != 0);  // which is mostly all
    while ((near &= near - 1) != 0) *next++ = {site, first + lowest_bit(near), Shift(shift)};
  }
  pairs_.resize(next - pairs_.data());
}

Index PairSweep::sweep(Index site, Index end) {
  while (site < end && n_steps_ < 512) {
    site = list_probes(site, end);
    steps_.resize(std::max(steps_.size(), 2 * columns_.size()));
    for (bool fits = false; !fits;) {
      with_known_simd([&](auto avx2) { fits = list_steps(avx2); });
      if (!fits) steps_.resize(2 * steps_.size());
    }
  }
  with_best_simd([&] { list_pairs(); });
  return site;
}

}  // namespace cagecore
