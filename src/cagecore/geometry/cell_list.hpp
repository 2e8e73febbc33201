// A periodic cell list for any triclinic box, or none.
//
// Cells are stacked in columns, and columns follow a Z-order curve. Any aligned square of columns
// is then one run of sites, so HTR's spatial blocks can be cut at any size from a single order.
// Where space is mostly empty, the grid is folded onto a smaller table: distant cells share an
// entry, and the distance test tells their sites apart.
#pragma once

#include <array>
#include <memory>

#include "cagecore/blocks/collect.hpp"
#include "cagecore/geometry/sites.hpp"

namespace cagecore {

class CellList {
 public:
  // Finds sites up to `reach` from a point.
  CellList(Run& run, Span<Vec3> points, const Box& box, double reach);

  const Sites& sites() const { return *sites_; }
  std::shared_ptr<const Sites> shared_sites() const { return sites_; }

  // Square prisms of sites, as near to `size` ångström across as a power of two of cells allows.
  Blocks blocks(double size) const;

  // Calls visit(begin, end, shift, translation) for runs of sites whose images, moved by that
  // translation, include all within reach of `point`, each once. `point` must be wrapped.
  template <class Visit>
  void for_each_run(Vec3 point, Visit visit) const {
    const std::int64_t cx = axes_[0].cell(sites_->box.fraction(point, 0));
    const std::int64_t cy = axes_[1].cell(sites_->box.fraction(point, 1));
    const std::int64_t cz = axes_[2].cell(sites_->box.fraction(point, 2));
    if (axes_[0].interior(cx) && axes_[1].interior(cy) && axes_[2].interior(cz)) {
      for (std::int64_t x = cx - 1; x <= cx + 1; ++x) {
        for (std::int64_t y = cy - 1; y <= cy + 1; ++y) {
          const Index* start = &starts_[column(x, y) + cz];
          visit(start[-1], start[2], Shift{0}, Vec3{0, 0, 0});
        }
      }
      return;
    }
    Stretch xs[max_stretches], ys[max_stretches], zs[max_stretches];
    const int nx = axes_[0].around(cx, false, xs), ny = axes_[1].around(cy, false, ys);
    const int nz = axes_[2].around(cz, true, zs);
    for (const Stretch& x : Span<Stretch>(xs, nx)) {
      for (const Stretch& y : Span<Stretch>(ys, ny)) {
        const Index* start = &starts_[column(x.begin, y.begin)];
        for (const Stretch& z : Span<Stretch>(zs, nz)) {
          const Shift shift = make_shift(x.image, y.image, z.image);
          visit(start[z.begin], start[z.end], shift,
                shift == 0 ? Vec3{0, 0, 0} : sites_->box.translation(x.image, y.image, z.image));
        }
      }
    }
  }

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

 private:
  static constexpr int max_span = 12;
  static constexpr int max_stretches = 2 * max_span + 1;

  // Consecutive table entries along one axis, all in the same image of the box.
  struct Stretch {
    int begin, end, image;
  };

  struct Axis {
    double origin, scale;  // cell = (fraction - origin) * scale
    std::int64_t cells;    // a multiple of `entries`
    std::int64_t entries;  // in the table
    int span;  // cells to look at on each side; above 1 only in a box thinner than reach
    bool periodic;

    std::int64_t cell(double fraction) const {
      const double place = (fraction - origin) * scale;
      return static_cast<std::int64_t>(std::min(std::max(0.0, place), cells - 1.0));
    }
    int entry(std::int64_t cell) const {
      return static_cast<int>(cell < entries ? cell : static_cast<Index>(cell) % Index(entries));
    }
    bool interior(std::int64_t cell) const { return cell >= 1 && cell < entries - 1; }
    int around(std::int64_t cell, bool merge, Stretch* stretches) const;
  };

  std::size_t column(std::int64_t x, std::int64_t y) const {
    return columns_[x * axes_[1].entries + y];
  }
  void lay_out(Span<Vec3> points);
  void sort(Run& run, Span<Vec3> points);

  std::shared_ptr<Sites> sites_ = std::make_shared<Sites>();
  double reach_;
  std::array<Axis, 3> axes_{};
  std::vector<Index> columns_;  // the first table entry of each column
  Array<Index> starts_;         // the first site of each table entry, and one past the last
};

}  // namespace cagecore
