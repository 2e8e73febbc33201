// A periodic cell list for any triclinic box, or none.
//
// Cells are stacked in columns, which go row by row along narrow strips. A site's neighbours are
// then mostly a short way before or after it, where they are in the cache or can be fetched ahead.
// A tall box is first cut into layers, so that this holds at any size.
// Where space is mostly empty, the grid is folded onto a smaller table: distant cells share an
// entry, and the distance test tells their sites apart.
#pragma once

#include <array>
#include <memory>

#include "cagecore/geometry/sites.hpp"
#include "cagecore/parallel/collect.hpp"

namespace cagecore {

class CellList {
 public:
  // Finds sites up to `reach` from a point.
  CellList(Run& run, Span<Vec3> points, const Box& box, double reach);

  double reach() const { return reach_; }
  const Sites& sites() const { return *sites_; }
  std::shared_ptr<const Sites> shared_sites() const { return sites_; }

  // Runs of columns with about the cross-section of a square of `size` ångström.
  Blocks blocks(double size) const;

  // Calls visit(node, vector from `point` to it) for every image within reach of a wrapped point.
  template <class Visit>
  void for_each_near(Vec3 point, Visit visit) const {
    const Vec3* positions = sites_->positions.data();
    for_each_run(point, [&](Index begin, Index end, Shift shift, Vec3 translation) {
      for (Index site = begin; site < end; ++site) {
        const Vec3 vector = (positions[site] - point) + translation;
        if (norm2(vector) <= reach_ * reach_) visit(Node{site, shift}, vector);
      }
    });
  }

  bool has_near(Vec3 point) const {
    const Vec3* positions = sites_->positions.data();
    bool found = false;
    auto look_at = [&](Index begin, Index end, Shift, Vec3 translation) {
      for (Index site = begin; site < end && !found; ++site) {
        found = norm2((positions[site] - point) + translation) <= reach_ * reach_;
      }
    };
    // Its own cell mostly settles it.
    const Index* const own = &starts_[entry_of(point)];
    look_at(own[0], own[1], 0, {0, 0, 0});
    if (!found) for_each_run(point, look_at);
    return found;
  }

  // Appends the same images in the same order, but for `site` itself. For a reach within which a
  // cell holds a site or two, where a branch for each would be mispredicted. `scratch` is any
  // array.
  void list_near(Index site, Array<Node>& scratch, Array<Node>& near) const;

  // Consecutive table entries along one axis, all in the same image of the box. Along the last axis
  // they count from the start of a column.
  struct Range {
    Index begin, end;
    int image;
  };

  // The table entries within any `radius` of a wrapped point, at `fraction` of axis k, which is
  // `width` wide; along z, as levels. They are held in `room`.
  Span<Range> ranges_near(int k, double fraction, double radius, double width,
                          Array<Range>& room) const {
    const Axis& axis = axes_[k];
    const double half = radius * margin / width;
    if (!axis.is_plain || std::abs(fraction) + half >= 1)
      return any_ranges_near(k, fraction, radius, width, room);
    // Counted from the image below, so that truncation rounds down.
    const auto first = std::int64_t((fraction - half + 1.5) * axis.cells),
               end = std::int64_t((fraction + half + 1.5) * axis.cells) + 1;
    const int image = int{first >= axis.cells} + (first >= 2 * axis.cells) - 1;
    const std::int64_t start = (image + 1) * axis.cells;
    if (room.size() < 2) room.resize(2);
    room[0] = {Index(first - start), Index(std::min(end - start, axis.cells)), image};
    room[1] = {0, Index(end - start - axis.cells), image + 1};
    if (end - start > 2 * axis.cells) return any_ranges_near(k, fraction, radius, width, room);
    return {room.data(), end - start > axis.cells ? 2u : 1u};
  }
  // The first site of each table entry, and the first entry of each of a row of columns.
  const Index* starts() const { return starts_.data(); }
  Span<Index> columns(Index x, Range y) const {
    return {columns_.data() + x * axes_[1].entries + y.begin, y.end - y.begin};
  }

 private:
  friend class PairSweep;

  // By so much a cell is wider than the reach.
  static constexpr double margin = 1 + 1e-6;
  static constexpr int max_span = 12;
  static constexpr int max_ranges = 2 * max_span + 1;

  struct Axis {
    double origin, scale;  // cell = (fraction - origin) * scale
    std::int64_t cells;    // a multiple of `entries`
    std::int64_t entries;  // in the table
    int span;  // cells to look at on each side; above 1 only in a box thinner than reach
    bool periodic;
    bool is_plain;  // periodic, with an entry for each cell, and all of them in a row

    std::int32_t cell(double fraction) const {
      const double place = (fraction - origin) * scale;
      return static_cast<std::int32_t>(std::min(std::max(0.0, place), cells - 1.0));
    }
    int entry(std::int64_t cell) const {
      return static_cast<int>(cell < entries ? cell : static_cast<Index>(cell) % Index(entries));
    }
    bool interior(std::int64_t cell) const { return cell >= 1 && cell < entries - 1; }
    int around(std::int64_t cell, Range* ranges) const;
  };

  // Calls visit(begin, end, shift, translation) for runs of sites whose images, moved by that
  // translation, include all within reach of `point`, each once. `point` must be wrapped.
  template <class Visit>
  void for_each_run(Vec3 point, Visit visit) const {
    const auto [cx, cy, cz] = cell_of(point);
    if (axes_[0].interior(cx) && axes_[1].interior(cy) && inside_layer(cz)) {
      for (std::int64_t x = cx - 1; x <= cx + 1; ++x) {
        for (std::int64_t y = cy - 1; y <= cy + 1; ++y) {
          const Index* start = &starts_[column(x, y) + levels_[cz]];
          visit(start[-1], start[2], Shift{0}, Vec3{0, 0, 0});
        }
      }
      return;
    }
    Range xs[max_ranges], ys[max_ranges], zs[max_ranges];
    const int nx = axes_[0].around(cx, xs), ny = axes_[1].around(cy, ys);
    const int nz = levels_around(cz, zs);
    for (const Range& x : Span<Range>(xs, nx)) {
      for (const Range& y : Span<Range>(ys, ny)) {
        const Index* start = &starts_[column(x.begin, y.begin)];
        for (const Range& z : Span<Range>(zs, nz)) {
          const Shift shift = make_shift(x.image, y.image, z.image);
          visit(start[z.begin], start[z.end], shift,
                shift == 0 ? Vec3{0, 0, 0} : sites_->box.translation(x.image, y.image, z.image));
        }
      }
    }
  }

  std::array<std::int64_t, 3> cell_of(Vec3 point) const {
    const Vec3 fractions = sites_->box.fractions(point);
    return {axes_[0].cell(fractions.x), axes_[1].cell(fractions.y), axes_[2].cell(fractions.z)};
  }
  std::size_t column(std::int64_t x, std::int64_t y) const {
    return columns_[x * axes_[1].entries + y];
  }
  std::size_t entry_of(Vec3 point) const {
    const auto [x, y, z] = cell_of(point);
    return column(axes_[0].entry(x), axes_[1].entry(y)) + levels_[axes_[2].entry(z)];
  }
  // Whether the cells above and below are the table's next entries.
  bool inside_layer(std::int64_t z) const {
    return axes_[2].interior(z) && levels_[z + 1] - levels_[z - 1] == 2;
  }
  // As Axis::around, but from the start of a column, and joined where they can be.
  int levels_around(std::int64_t z, Range* ranges) const;
  Span<Range> any_ranges_near(int k, double fraction, double radius, double width,
                              Array<Range>& ranges) const;
  void lay_out(Run& run, Span<Vec3> points);
  void list_entries(Span<Vec3> points, Index* entries) const;
  void sort(Run& run, Span<Vec3> points);

  std::shared_ptr<Sites> sites_ = std::make_shared<Sites>();
  double reach_;
  std::array<Axis, 3> axes_{};
  // A cell's table entry is the sum of its column's and its level's.
  Array<Index> columns_, levels_;
  std::size_t depth_ = 1;  // of a layer, in entries
  Array<Index> starts_;    // the first site of each table entry, and one past the last
};

}  // namespace cagecore
