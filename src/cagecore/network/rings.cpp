#include "cagecore/network/rings.hpp"

#include "cagecore/network/path_search.hpp"
#include "cagecore/network/short_ring_search.hpp"

namespace cagecore {
namespace {

// A frame may have these, besides so many a water.
constexpr std::size_t free_rings = 2'000'000;

}  // namespace

Rings find_rings(Run& run, std::shared_ptr<const Bonds> bonds, int min_size, int max_size,
                 bool chords) {
  if (min_size < min_ring_size || max_size > max_ring_size || min_size > max_size) {
    throw Error("ring sizes must lie between 3 and 12");
  }
  Rings rings{bonds, max_size, {}, {}};
  const std::size_t expected = 3 * bonds->darts.size() / 2;
  rings.corners.reserve(expected, 6 * expected);
  rings.has_chord.reserve(expected);
  const RingChoice choice{min_size, max_size, chords};
  const std::size_t most = free_rings + max_rings_per_water * bonds->darts.size();
  std::atomic<std::size_t> total{0};
  auto count = [&](std::size_t more) {
    if ((total += more) > most) refuse_rings(max_size);
  };
  if (ShortRingSearch::suits(*bonds, choice)) {
    const Array<Tags> tags = find_tags(run, *bonds);
    collect_runs(run, bonds->blocks, rings, [&] {
      return [&, search = ShortRingSearch(*bonds, tags, choice)](Index begin, Index end,
                                                                 Rings& found) mutable {
        const std::size_t before = found.size();
        search(begin, end, found);
        count(found.size() - before);
      };
    });
    return rings;
  }
  collect_runs(run, bonds->blocks, rings, [&] {
    return [&, search = PathSearch(*bonds, choice)](Index begin, Index end, Rings& found) mutable {
      const std::size_t before = found.size();
      for (Index root = begin; root < end && found.size() - before <= most; ++root) {
        search(root, found);
      }
      count(found.size() - before);
    };
  });
  return rings;
}

Blocks Rings::blocks() const {
  Blocks bounds;
  for (const Index water : bonds->blocks) {
    const auto first =
        std::partition_point(corners.offsets.begin(), corners.offsets.end() - 1,
                             [&](Index start) { return corners.values[start].water < water; });
    bounds.push_back(static_cast<Index>(first - corners.offsets.begin()));
  }
  return bounds;
}

Array<std::size_t> Rings::counts(Run& run) const {
  std::array<std::atomic<std::size_t>, max_ring_size + 1> counts{};
  run.for_each(Run::n_runs(size()), [&](std::size_t part, int) {
    std::array<Index, max_ring_size + 1> here{};
    const std::size_t end = std::min(size(), (part + 1) * Run::run_length);
    for (std::size_t ring = part * Run::run_length; ring < end; ++ring) {
      here[corners[ring].size()] += !has_chord[ring];
    }
    for (int n = min_ring_size; n <= max_size; ++n) counts[n] += here[n];
  });
  return {counts.begin(), counts.end()};
}

void Rings::drop_darts() {
  bonds = std::make_shared<const Bonds>(Bonds{bonds->sites,
                                              bonds->blocks,
                                              {bonds->darts.offsets, {}},
                                              bonds->bonds_to_wrap,
                                              bonds->n_overlaps,
                                              bonds->cutoff});
}

Polygon::Polygon(const Rings& rings, std::size_t ring) : size(0) {
  for (const Corner& corner : rings.corners[ring]) {
    points[size++] = rings.sites().position(corner.node());
  }
}

Vec3 Polygon::centre() const {
  Vec3 sum{0, 0, 0};
  for (int i = 0; i < size; ++i) sum += points[i];
  return sum / size;
}

Vec3 Polygon::normal() const {
  Vec3 area{0, 0, 0};
  for (int i = 2; i < size; ++i) area += cross(points[i - 1] - points[0], points[i] - points[0]);
  return unit(area);
}

double Polygon::deviation() const {
  const Vec3 middle = centre(), up = normal();
  double most = 0;
  for (int i = 0; i < size; ++i) most = std::max(most, std::abs(dot(points[i] - middle, up)));
  return most;
}

}  // namespace cagecore
