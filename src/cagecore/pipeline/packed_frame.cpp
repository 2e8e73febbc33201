#include "cagecore/pipeline/packed_frame.hpp"

namespace cagecore {
namespace {

// In ångström: a longer O-H vector goes to the hydrogen's nearest image.
constexpr double longest_arm = 1.5;

// Halves go away from zero. Without SSE4.1, std::llround is a library call.
std::int64_t nearest(double value) { return std::int64_t(value + std::copysign(0.5, value)); }

// The file's own, if it has only hundredths or thousandths of an ångström, as .gro and xtc do.
std::int64_t units_per_angstrom(Span<Vec3> points) {
  for (const std::int64_t units : {100, 1000}) {
    auto off = [&](double x) { return std::abs(units * x - nearest(units * x)); };
    auto is_exact = [&](Vec3 p) { return std::max({off(p.x), off(p.y), off(p.z)}) <= 0.05; };
    if (std::all_of(points.begin(), points.end(), is_exact)) return units;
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
                     units_per_angstrom(frame.oxygens),
                     !rows.empty(),
                     frame.box.periodic_rows(),
                     {},
                     frame.origin};
  std::copy(rows.begin(), rows.end(), layout.box.begin());
  PackedFrame packed{layout, Array<std::int64_t>(3 * layout.n_points()),
                     find_far_vertices(cages, frame.box)};

  std::int64_t* next = packed.coordinates.data();
  auto put = [scale = double(layout.per_angstrom)](Vec3 point, std::int64_t* to) {
    to[0] = nearest(point.x * scale);
    to[1] = nearest(point.y * scale);
    to[2] = nearest(point.z * scale);
  };
  auto put_all = [&](Span<Vec3> points) {
    run.loop(points.size(), [=](std::size_t i) { put(points[i], next + 3 * i); });
    next += 3 * points.size();
  };
  put_all(frame.oxygens);
  run.loop(frame.hydrogens.size(), [&, next, oxygens = packed.coordinates.data()](std::size_t i) {
    const Vec3 oxygen = frame.oxygens[i / 2], given = frame.hydrogens[i];
    const bool is_near = norm2(given - oxygen) <= longest_arm * longest_arm;
    put(is_near ? given : frame.box.next_to(oxygen, given), next + 3 * i);
    for (std::size_t k = 0; k < 3; ++k) next[3 * i + k] -= oxygens[3 * (i / 2) + k];
  });
  next += 3 * frame.hydrogens.size();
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
