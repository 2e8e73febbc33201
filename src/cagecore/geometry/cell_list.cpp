#include "cagecore/geometry/cell_list.hpp"

#include <numeric>

#include "cagecore/base/simd.hpp"

namespace cagecore {
namespace {

// Keeps the rounding of a fraction far below the margin by which a cell is wider than the reach.
constexpr double max_cells = 1 << 30;
// The most cells in a layer's column. Thinner layers cut through too many cages.
constexpr std::size_t max_depth = 96;
// The most columns across a strip. A few rows of a strip then fit in the second-level cache.
constexpr std::int64_t max_strip = 16;
constexpr std::size_t at_once = 256;  // points

// The least and the greatest fraction along an axis.
using Extent = std::pair<double, double>;

Extent extent_of(Run& run, Span<Vec3> points, const Box& box, int axis) {
  Array<double> ends(2 * Run::n_runs(points.size()), 0);
  run.for_each(ends.size() / 2, [&](std::size_t part, int) {
    const std::size_t begin = part * Run::run_length;
    double low = box.fraction(points[begin], axis), high = low;
    for (std::size_t i = begin; i < std::min(points.size(), begin + Run::run_length); ++i) {
      low = std::min(low, box.fraction(points[i], axis));
      high = std::max(high, box.fraction(points[i], axis));
    }
    ends[2 * part] = low;
    ends[2 * part + 1] = high;
  });
  const auto [least, greatest] = std::minmax_element(ends.begin(), ends.end());
  return {*least, *greatest};
}

[[noreturn]] void refuse_thin(double width, double reach) {
  throw Error("the box is only " + rounded(width) + " Å wide, too thin for a search " +
              rounded(reach) + " Å around each molecule; are its lengths in nm, not Å?");
}

}  // namespace

CellList::CellList(Run& run, Span<Vec3> points, const Box& box, double reach) : reach_(reach) {
  to_index(points.size());
  sites_->box = box;
  lay_out(run, points);
  sort(run, points);
}

int CellList::Axis::around(std::int64_t cell, Range* ranges) const {
  int count = 0;
  for (std::int64_t next = cell - span; next <= cell + span; ++next) {
    std::int64_t inside = next;
    int image = 0;
    for (; inside < 0; inside += cells) --image;
    for (; inside >= cells; inside -= cells) ++image;
    if (image != 0 && !periodic) continue;
    const auto at = static_cast<Index>(entry(inside));
    ranges[count++] = {at, at + 1, image};
  }
  return count;
}

int CellList::levels_around(std::int64_t z, Range* ranges) const {
  int count = 0;
  for (const Range cell : Span<Range>(ranges, axes_[2].around(z, ranges))) {
    const Index level = levels_[cell.begin];
    if (count > 0 && ranges[count - 1].end == level && ranges[count - 1].image == cell.image) {
      ++ranges[count - 1].end;
    } else {
      ranges[count++] = {level, level + 1, cell.image};
    }
  }
  return count;
}

void CellList::lay_out(Run& run, Span<Vec3> points) {
  const Box& box = sites_->box;
  std::array<double, 3> extents{};  // as fractions
  for (int k = 0; k < 3; ++k) {
    Axis& axis = axes_[k];
    axis.periodic = box.periodic(k);
    const auto [low, high] =
        axis.periodic || points.empty() ? Extent{-0.5, 0.5} : extent_of(run, points, box, k);
    axis.origin = low;
    extents[k] = high - low;
    const double fit = extents[k] * box.width(k) / (reach_ * margin);
    if (axis.periodic && !(fit * max_span >= 1)) refuse_thin(box.width(k), reach_);
    axis.span = axis.periodic && fit < 1 ? static_cast<int>(std::ceil(1 / fit)) : 1;
    axis.cells = axis.entries = static_cast<std::int64_t>(std::min(std::max(1.0, fit), max_cells));
  }

  // Folding stops at three entries, below which a cell's two neighbours would be the same entry.
  const double most = std::min(4.0 * points.size() + 216, 3e9);
  while (double(axes_[0].entries) * axes_[1].entries * axes_[2].entries > most) {
    Axis& longest = *std::max_element(axes_.begin(), axes_.end(), [](const Axis& a, const Axis& b) {
      return a.entries < b.entries;
    });
    longest.entries /= 2;
  }
  for (int k = 0; k < 3; ++k) {
    axes_[k].cells -= axes_[k].cells % axes_[k].entries;
    axes_[k].scale = axes_[k].cells > 1 ? axes_[k].cells / extents[k] : 0;
  }

  const std::size_t height = axes_[2].entries, n_layers = (height - 1) / max_depth + 1;
  depth_ = (height - 1) / n_layers + 1;
  for (Axis& axis : axes_) axis.is_plain = axis.periodic && axis.cells == axis.entries;
  axes_[2].is_plain &= n_layers == 1;
  columns_.resize(axes_[0].entries * axes_[1].entries, 0);
  Index next = 0;
  const std::int64_t nx = axes_[0].entries, ny = axes_[1].entries,
                     n_strips = (ny - 1) / max_strip + 1;
  for (std::int64_t strip = 0; strip < n_strips; ++strip) {
    for (std::int64_t x = 0; x < nx; ++x) {
      for (std::int64_t y = strip * ny / n_strips; y < (strip + 1) * ny / n_strips; ++y) {
        columns_[x * ny + y] = std::exchange(next, next + Index(depth_));
      }
    }
  }
  for (std::size_t z = 0; z < height; ++z) levels_.push_back(Index(z / depth_ * next + z % depth_));
}

// As entry_of, for up to `at_once` points that need not be wrapped. The first loop vectorises.
void CellList::list_entries(Span<Vec3> points, Index* entries) const {
  with_best_simd([&] {
    const Box& box = sites_->box;
    const auto [x, y, z] = axes_;
    std::int32_t xs[at_once], ys[at_once], zs[at_once];
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Vec3 fractions = box.fractions(box.wrap(points[i]));
      xs[i] = x.cell(fractions.x), ys[i] = y.cell(fractions.y), zs[i] = z.cell(fractions.z);
    }
    const Index *const columns = columns_.data(), *const levels = levels_.data();
    for (std::size_t i = 0; i < points.size(); ++i) {
      entries[i] = columns[x.entry(xs[i]) * y.entries + y.entry(ys[i])] + levels[z.entry(zs[i])];
    }
  });
}

// A stable counting sort in two passes, first into buckets of cells and then within each bucket,
// so that both passes run on threads and neither writes all over memory.
void CellList::sort(Run& run, Span<Vec3> points) {
  const Box& box = sites_->box;
  const std::size_t n = points.size(),
                    n_entries = columns_.size() * depth_ * ((levels_.size() - 1) / depth_ + 1);
  int bits = 12;
  while (n_entries >> bits > 1024) ++bits;
  const std::size_t n_buckets = ((n_entries - 1) >> bits) + 1;
  const Blocks parts = even_blocks(n, std::max<std::size_t>(n / 128, 8192));
  const std::size_t n_parts = parts.size() - 1;

  Array<Index> entries(n);
  Array<Index> places(n_parts * n_buckets, 0);
  run.for_each(n_parts, [&](std::size_t part, int) {
    for (std::size_t i = parts[part]; i < parts[part + 1]; i += at_once) {
      list_entries({&points[i], std::min<std::size_t>(at_once, parts[part + 1] - i)}, &entries[i]);
    }
    Index* const counts = &places[part * n_buckets];
    if (n_buckets == 1) *counts = parts[part + 1] - parts[part];
    for (Index i = parts[part]; i < parts[part + 1] && n_buckets > 1; ++i) {
      ++counts[entries[i] >> bits];
    }
  });
  Array<Index> buckets(n_buckets + 1, 0);
  for (std::size_t bucket = 0; bucket < n_buckets; ++bucket) {
    Index next = buckets[bucket];
    for (std::size_t part = 0; part < n_parts; ++part) {
      next += std::exchange(places[part * n_buckets + bucket], next);
    }
    buckets[bucket + 1] = next;
  }

  struct Item {
    Index entry, point;
  };
  Array<Item> items(n);
  run.for_each(n_parts, [&](std::size_t part, int) {
    for (Index i = parts[part]; i < parts[part + 1]; ++i) {
      items[places[part * n_buckets + (entries[i] >> bits)]++] = {entries[i], i};
    }
  });

  Array<Index>& order = sites_->order = std::move(entries);
  sites_->positions.resize(n);
  starts_.resize(n_entries + 1);
  starts_[n_entries] = static_cast<Index>(n);
  run.for_each(n_buckets, [&](std::size_t bucket, int) {
    const auto first = starts_.begin() + (bucket << bits);
    const auto last = starts_.begin() + std::min(n_entries, (bucket + 1) << bits);
    const Index begin = buckets[bucket], end = buckets[bucket + 1];
    std::fill(first, last, 0);
    *first = begin;
    for (Index i = begin; i < end; ++i) ++starts_[items[i].entry];
    std::partial_sum(first, last, first);
    for (Index i = end; i-- > begin;) order[--starts_[items[i].entry]] = items[i].point;
    for (Index i = begin; i < end; ++i) {
      const Vec3& ahead = points[order[std::min(i + 32, end - 1)]];
      prefetch(&ahead.x);
      prefetch(&ahead.z);
      sites_->positions[i] = box.wrap(points[order[i]]);
    }
  });
}

void CellList::list_near(Index site, Array<Node>& scratch, Array<Node>& near) const {
  constexpr Index side_by_side = 4;
  const Vec3 *const positions = sites_->positions.data(), point = positions[site];
  std::size_t count = 0;
  for_each_run(point, [&](Index begin, Index end, Shift shift, Vec3) {
    if (scratch.size() < count + end - begin + side_by_side)
      scratch.resize(2 * (count + end - begin + side_by_side));
    Node* const next = scratch.data() + count;
    Index i = 0;
    do {
      for (Index k = 0; k < side_by_side; ++k) next[i + k] = {begin + i + k, shift};
    } while ((i += side_by_side) < end - begin);
    count += end - begin;
  });
  Node* kept = scratch.data();
  const double reach2 = reach_ * reach_;
  for (const Node other : Span<Node>(scratch.data(), count)) {
    Vec3 vector = positions[other.water] - point;
    if (other.shift != 0) vector += sites_->box.translation(other.shift);
    *kept = other;
    const bool is_near = norm2(vector) <= reach2, is_other = other.key() != make_key(site, 0);
    kept += is_near & is_other;
  }
  near.append(scratch.data(), kept);
}

Blocks CellList::blocks(double size) const {
  const double n_columns = std::min<double>(std::pow(size / reach_, 2), columns_.size());
  const std::size_t step = depth_ * std::size_t(std::max(n_columns, 1.0));
  Blocks bounds{0};
  auto cut_at = [&](Index site) {
    if (site > bounds.back()) bounds.push_back(site);
  };
  for (std::size_t entry = step; entry < starts_.size(); entry += step) cut_at(starts_[entry]);
  cut_at(starts_.back());
  return bounds;
}

// Levels are joined where they can be.
Span<CellList::Range> CellList::any_ranges_near(int k, double fraction, double radius, double width,
                                                Array<Range>& ranges) const {
  const Axis& axis = axes_[k];
  const double half = radius * margin / width;
  std::int64_t cell = axis.cell(fraction - half), last = axis.cell(fraction + half);
  int image = 0;
  if (axis.periodic) {
    if (half > max_span) refuse_thin(width, radius);
    // Counted from so far below that truncation rounds down.
    image = static_cast<int>(fraction - half - axis.origin + (max_span + 1)) - (max_span + 1);
    cell = static_cast<std::int64_t>((fraction - half - axis.origin - image) * axis.cells);
    last = static_cast<std::int64_t>((fraction + half - axis.origin - image) * axis.cells);
  }
  ranges.clear();
  auto entry_at = [&](std::int64_t i) { return k == 2 ? levels_[axis.entry(i)] : axis.entry(i); };
  for (; last >= 0; cell -= axis.cells, last -= axis.cells, ++image) {
    // In a folded table, cells further on would bring the same entries again.
    std::int64_t first = std::max<std::int64_t>(cell, 0);
    const std::int64_t end = std::min({last + 1, axis.cells, first + axis.entries});
    while (first < end) {
      // Entries ascend by one, but for the fold of the table and the end of a layer.
      std::int64_t count = std::min(end - first, axis.entries - axis.entry(first));
      const Index begin = entry_at(first);
      while (entry_at(first + count - 1) != begin + count - 1) --count;
      ranges.emplace_back() = {begin, Index(begin + count), image};
      first += count;
    }
  }
  return ranges;
}

}  // namespace cagecore
