#include "cagecore/pipeline/packed_frame.hpp"

#include <cstring>

#include "cagecore/atoms/gather.hpp"
#include "cagecore/parallel/tiles.hpp"

namespace cagecore {
namespace {

// In ångström: a longer O-H vector goes to the hydrogen's nearest image.
constexpr double longest_whole_arm = 1.5;

// Adding this rounds a number of under 2^51, and leaves it in the low bits. Unlike a conversion,
// that vectorises.
constexpr double rounder = 0x1.8p52;

std::int64_t bits_of(double value) {
  std::int64_t bits;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}
std::int64_t nearest(double value) { return bits_of(value + rounder) - bits_of(rounder); }

const double* numbers_of(Span<Vec3> points) {
  return reinterpret_cast<const double*>(points.begin());
}

// The file's own, if it has only hundredths or thousandths of an ångström, as .gro and xtc do.
std::int64_t units_per_angstrom(Run& run, const Frame& frame) {
  const Span<Vec3> points = frame.oxygens;
  for (const double units : {100, 1000}) {
    std::int64_t margins = 0;  // negative if any is
    with_best_simd([&] {
      std::int64_t all = 0;
      for (const double x : Span(numbers_of(points), 3 * points.size())) {
        all |= bits_of(0.05 - std::abs(units * x - (units * x + rounder - rounder)));
      }
      margins = all;
    });
    if (margins >= 0) return std::int64_t(units);
  }
  for (const Span<Vec3> some : {points, frame.hydrogens, frame.guests, frame.additives}) {
    if (!all_within(run, {numbers_of(some), 3 * some.size()}, 0x1p51 / 10000)) return 1000;
  }
  return 10000;
}

}  // namespace

PackedFrame pack_frame(Run& run, const Frame& frame, const CageList& cages) {
  auto count = [](Span<Vec3> points) { return std::int64_t(points.size()); };
  const Span<Vec3> rows = frame.box.rows();
  FrameLayout layout{0,
                     count(frame.oxygens),
                     count(frame.hydrogens),
                     count(frame.guests),
                     count(frame.additives),
                     units_per_angstrom(run, frame),
                     !rows.empty(),
                     frame.box.periodic_rows(),
                     {},
                     frame.origin};
  std::copy(rows.begin(), rows.end(), layout.box.begin());
  PackedFrame packed{layout, Array<std::int64_t>(3 * layout.n_points()),
                     find_far_vertices(cages, frame.box)};

  std::int64_t* next = packed.coordinates.data();
  const auto scale = double(layout.per_angstrom);
  auto put_all = [&](Span<Vec3> points) {
    for_each_run(run, points.size(), [=, numbers = numbers_of(points)](Index begin, Index end) {
      for (std::size_t i = 3 * std::size_t{begin}; i < 3 * std::size_t{end}; ++i) {
        next[i] = nearest(numbers[i] * scale);
      }
    });
    next += 3 * points.size();
  };
  put_all(frame.oxygens);
  put_all(frame.hydrogens);
  std::int64_t *const oxygens = packed.coordinates.data(), *const arms =
                                                               oxygens + 3 * layout.n_waters;
  const auto longest2 = std::uint64_t(std::pow(longest_whole_arm * scale, 2));
  run.loop(frame.hydrogens.size() / 2, [=, &frame](std::size_t water) {
    const std::int64_t* const oxygen = oxygens + 3 * water;
    const std::int64_t ox = oxygen[0], oy = oxygen[1], oz = oxygen[2];
    for (const std::size_t i : {2 * water, 2 * water + 1}) {
      std::int64_t* const arm = arms + 3 * i;
      const std::uint64_t x = arm[0] -= ox, y = arm[1] -= oy, z = arm[2] -= oz;
      if (x * x + y * y + z * z <= longest2) continue;
      const Vec3 near = frame.box.next_to(frame.oxygens[water], frame.hydrogens[i]) * scale;
      arm[0] = nearest(near.x) - ox, arm[1] = nearest(near.y) - oy, arm[2] = nearest(near.z) - oz;
    }
  });
  put_all(frame.guests);
  put_all(frame.additives);
  return packed;
}

Array<Vec3> unpack_points(const FrameLayout& layout, Span<std::int64_t> coordinates) {
  const std::size_t n_waters = layout.n_waters, n_hydrogens = layout.n_hydrogens;
  auto point = [&](std::size_t i) {
    return Vec3{double(coordinates[3 * i]), double(coordinates[3 * i + 1]),
                double(coordinates[3 * i + 2])};
  };
  const auto scale = double(layout.per_angstrom);
  Array<Vec3> points(layout.n_points());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool is_arm = i >= n_waters && i < n_waters + n_hydrogens;
    const Vec3 units = is_arm ? point(i) + point((i - n_waters) / 2) : point(i);
    points[i] = {units.x / scale, units.y / scale, units.z / scale};
  }
  return points;
}

}  // namespace cagecore
