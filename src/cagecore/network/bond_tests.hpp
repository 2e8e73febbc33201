// The distance and angle tests of a hydrogen bond, with vector instructions where there are any.
//
// Single precision settles a pair only where it is clear by a margin; the rest go to double.
#pragma once

#include <tuple>

#include "cagecore/base/simd.hpp"
#include "cagecore/geometry/cell_list.hpp"

namespace cagecore {

// Each bond once: from a site to a later one, or to an image of itself with a positive shift.
struct Pairs {
  Array<Index> from, to;
  Array<Shift> shifts;

  std::size_t size() const { return from.size(); }
  void reserve(std::size_t count) {
    from.reserve(count);
    to.reserve(count);
    shifts.reserve(count);
  }
  void resize(std::size_t count) {
    from.resize(count);
    to.resize(count);
    shifts.resize(count);
  }
  auto columns() { return std::tie(from, to, shifts); }
};

// A distance or angle that equals its limit in the file's decimals is a bond, however the
// subtraction and the wrapping happened to round. In ångström.
constexpr double bond_rounding = 1e-12;

// The definition of the angle test, in double precision.
class AngleTest {
 public:
  // The unit vectors along a water's two O-H bonds.
  using Arms = std::array<Vec3, 2>;

  // `oxygens` and `hydrogens` are in the caller's order, as for find_bonds.
  AngleTest(const Sites& sites, Span<Vec3> oxygens, Span<Vec3> hydrogens, double angle)
      : cosine(cos_degrees(angle)),
        sites_(sites),
        oxygens_(oxygens),
        hydrogens_(hydrogens),
        whole_arm_(std::pow(sites.box.least_width() / 2, 2)) {}

  Arms arms(Index site) const {
    const Arms whole = whole_arms(site);
    return {unit(whole[0]), unit(whole[1])};
  }
  // The same with their lengths.
  Arms whole_arms(Index site) const {
    const std::size_t water = sites_.order[site];
    auto to = [&](Vec3 hydrogen) {
      const Vec3 arm = hydrogen - oxygens_[water];
      return norm2(arm) < whole_arm_ ? arm : sites_.box.wrap(arm);
    };
    return {to(hydrogens_[2 * water]), to(hydrogens_[2 * water + 1])};
  }

  // Whether a water donates a bond along a vector from its oxygen to another.
  static bool donates(const Arms& arms, Vec3 vector, double cosine) {
    return std::max(dot(arms[0], vector), dot(arms[1], vector)) >=
           cosine * norm(vector) - bond_rounding;
  }

  const double cosine;

 private:
  const Sites& sites_;
  Span<Vec3> oxygens_, hydrogens_;
  double whole_arm_;  // squared: a shorter O-H is already the nearest image
};

class BondTest {
 public:
  // Where the next bond goes, and what else has been seen so far.
  struct Output {
    Index *from, *to;
    Shift* shifts;
    std::size_t n_bonds = 0;
    std::size_t n_overlaps = 0;  // pairs closer than 1 Å
  };

  // Later oxygens within the cutoff of one water. The test stops once it has seen more.
  static constexpr int max_near = 64;
  static constexpr Index lanes = 8;
  // The room that an Output needs for one water.
  static constexpr std::size_t room = max_near + 2 * lanes;

  BondTest(Run& run, const Sites& sites, Span<Vec3> oxygens, Span<Vec3> hydrogens, double cutoff,
           double angle);

  // Appends the bonds from a site into some stretches. False if over `max_near` were near it.
  bool operator()(Index site, Span<Stretch> stretches, Output& out) const {
    return (this->*search_)(site, stretches, out);
  }

 private:
  // The position, and the unit vectors along the two O-H bonds.
  enum Column { x, y, z, x1, y1, z1, x2, y2, z2 };

  // Sets of up to eight consecutive sites.
  struct Verdict {
    unsigned near, bonded;
  };

  const float* column(int which) const { return table_.data() + which * stride_; }
  double fill_row(Index site);
  CAGECORE_RARE Verdict settle(Index site, Index first, Shift shift, unsigned unclear,
                               Verdict verdict, Output& out) const;

  bool baseline(Index site, Span<Stretch> stretches, Output& out) const;
#ifdef CAGECORE_X86
  template <bool with_angle>
  CAGECORE_AVX2 bool in_lanes(Index site, Span<Stretch> stretches, Output& out) const;
  CAGECORE_AVX2 bool avx2(Index site, Span<Stretch> stretches, Output& out) const;
#endif

  const Sites& sites_;
  Span<Vec3> oxygens_, hydrogens_;
  double cutoff_;
  AngleTest angle_;
  std::size_t stride_;
  Array<float> table_;
  // A squared distance is clearly a neighbour's from `apart_` up to `inside_`, and clearly not
  // beyond `outside_`. An O-H's aim is clear if it passes or fails by `slack_` ångström.
  float apart_, inside_, outside_, slack_;
  bool (BondTest::*search_)(Index, Span<Stretch>, Output&) const = &BondTest::baseline;
};

}  // namespace cagecore
