#include "cagecore/network/bonds.hpp"

#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/network/bond_tests.hpp"

namespace cagecore {
namespace {

// A distance or angle that equals its limit in the file's decimals is a bond, however the
// subtraction and the wrapping happened to round. In ångström.
constexpr double rounding = 1e-12;
// Oxygens within the cutoff of one water, before the angle test.
constexpr int max_candidates = 64;
// Any ring then stays within the range of a Shift.
constexpr double max_cutoff_per_width = 3;

[[noreturn]] void refuse_dense(const std::string& finding, double cutoff) {
  const std::string cause =
      cutoff > 4 ? "the cutoff of " + rounded(cutoff) + " Å is too long (3.5 Å is usual)"
                 : "the waters overlap, the lengths are in nm but were read as Å (--units nm), or "
                   "a dense phase such as ice VII needs ordered hydrogens or a shorter --cutoff";
  throw Error("the network is too dense to be hydrogen bonds: " + finding + "; most likely " +
              cause);
}

class BondSearch {
 public:
  BondSearch(const CellList& cells, const DistanceFilter& filter, Span<Directions> directions,
             double cutoff, double angle, std::atomic<std::size_t>& overlaps)
      : cells_(cells),
        filter_(filter),
        directions_(directions),
        cutoff_(cutoff),
        cosine_(cos_degrees(angle)),
        overlaps_(overlaps) {}

  // Both ends of a bond see exactly opposite vectors, so they always agree on it.
  void operator()(Index water, Ragged<Dart>& darts) {
    const Sites& sites = cells_.sites();
    const Vec3* positions = sites.positions.data();
    const Vec3 here = positions[water];
    const double limit = (cutoff_ + rounding) * (cutoff_ + rounding);

    Node near[max_candidates + DistanceFilter::spare];
    const int n_near = find_near(here, near);
    if (n_near > max_candidates) {
      refuse_dense("a water has over " + std::to_string(max_candidates) + " neighbours", cutoff_);
    }
    const std::size_t start = darts.values.size();
    darts.values.resize(start + n_near);
    Dart *const first = darts.values.data() + start, *next = first;
    int overlaps = 0;
    for (const Node other : Span<Node>(near, n_near)) {
      Vec3 vector = positions[other.water] - here;
      if (other.shift != 0) vector += sites.box.translation(other.shift);
      const double length2 = norm2(vector);
      bool bonded = (length2 <= limit) & (other.key() != make_key(water, 0));
      overlaps += bonded & (length2 < 1);
      if (!directions_.empty()) {
        bonded &= best_aim(directions_[water], directions_[other.water], vector) >=
                  cosine_ * std::sqrt(length2) - rounding;
      }
      *next = {other.water, other.shift, 0};
      next += bonded;
    }
    if (overlaps > 0) overlaps_ += overlaps;
    if (next - first > max_bonds) {
      refuse_dense("a water has over " + std::to_string(max_bonds) + " bonds", cutoff_);
    }
    darts.values.resize(start + (next - first));
    darts.end_row();
  }

 private:
  int find_near(Vec3 here, Node* near) {
    int count = 0;
    if (!filter_.usable()) {
      cells_.for_each_near(here, [&](Node node, Vec3) {
        near[count++] = node;
        if (count > max_candidates) refuse_dense("a water has too many neighbours", cutoff_);
      });
      return count;
    }
    cells_.for_each_run(here, [&](Index begin, Index end, Shift shift, Vec3 translation) {
      const Vec3 origin = here - translation;
      stretches_[count++] = {begin, end, shift, float(origin.x), float(origin.y), float(origin.z)};
    });
    return filter_({stretches_.data(), std::size_t(count)}, near, max_candidates);
  }

  const CellList& cells_;
  const DistanceFilter& filter_;
  Span<Directions> directions_;
  double cutoff_, cosine_;
  std::atomic<std::size_t>& overlaps_;  // darts shorter than 1 Å
  // A box at the limit of thinness has four cells to look at on each side.
  std::array<DistanceFilter::Stretch, 9 * 9 * 9> stretches_{};
};

Array<Directions> find_directions(Run& run, const Sites& sites, Span<Vec3> oxygens,
                                  Span<Vec3> hydrogens) {
  Array<Directions> directions(hydrogens.empty() ? 0 : sites.size());
  // An arm shorter than half the least width is already the nearest image.
  double whole = 1e300;
  for (int axis = 0; axis < 3; ++axis) {
    if (sites.box.periodic(axis)) whole = std::min(whole, std::pow(sites.box.width(axis) / 2, 2));
  }
  run.loop(directions.size(), [&](std::size_t water) {
    const std::size_t i = sites.order[water],
                      ahead = sites.order[std::min(water + 16, sites.size() - 1)];
    prefetch(&oxygens[ahead]);
    prefetch(&hydrogens[2 * ahead]);
    prefetch(&hydrogens[2 * ahead + 1].z);
    for (int h = 0; h < 2; ++h) {
      const Vec3 arm = hydrogens[2 * i + h] - oxygens[i];
      const Vec3 direction = unit(norm2(arm) < whole ? arm : sites.box.wrap(arm));
      directions[water].x[h] = direction.x;
      directions[water].y[h] = direction.y;
      directions[water].z[h] = direction.z;
    }
  });
  return directions;
}

void link_back(Run& run, Ragged<Dart>& darts) {
  run.loop(darts.size(), [&](std::size_t water) {
    for (Index i = darts.offsets[water]; i < darts.offsets[water + 1]; ++i) {
      Dart& dart = darts.values[i];
      const Span<Dart> row = darts[dart.water];
      std::size_t back = 0;
      for (std::size_t port = 0; port < row.size(); ++port) {
        back += port * ((row[port].water == water) & (row[port].shift == -dart.shift));
      }
      dart.back = static_cast<Port>(back);
    }
  });
}

}  // namespace

Bonds find_bonds(Run& run, Span<Vec3> oxygens, Span<Vec3> hydrogens, const Box& box, double cutoff,
                 double angle, double block_size) {
  for (int axis = 0; axis < 3; ++axis) {
    if (box.periodic(axis) && box.width(axis) * max_cutoff_per_width < cutoff) {
      throw Error("the box is only " + rounded(box.width(axis)) +
                  " Å wide, under a third of the cutoff of " + rounded(cutoff) +
                  " Å; are its lengths in nm, not Å (--units nm)?");
    }
  }
  const CellList cells(run, oxygens, box, cutoff + 1e-9);
  const Sites& sites = cells.sites();
  const std::size_t n = sites.size();

  const Array<Directions> directions = find_directions(run, sites, oxygens, hydrogens);
  const DistanceFilter filter(run, sites, cutoff);

  Bonds bonds{cells.shared_sites(), cells.blocks(block_size), {}};
  bonds.darts.reserve(n, 9 * n / 2 + max_candidates);
  std::atomic<std::size_t> overlaps{0};
  collect(run, bonds.blocks, bonds.darts,
          [&] { return BondSearch(cells, filter, directions, cutoff, angle, overlaps); });
  if (n >= 8 && overlaps >= n) refuse_dense("most oxygens are within 1 Å of another", cutoff);
  if (n > 0 && bonds.darts.values.size() >= max_mean_bonds * n) {
    refuse_dense(rounded(double(bonds.darts.values.size()) / n) +
                     " bonds a water (there must be under " + std::to_string(max_mean_bonds) + ")",
                 cutoff);
  }
  link_back(run, bonds.darts);
  return bonds;
}

Bonds bonds_from_pairs(Run& run, Span<std::int64_t> pairs, std::size_t n_waters, Span<Vec3> oxygens,
                       const Box& box, Index first_additive) {
  const auto sites =
      std::make_shared<Sites>(Sites::unsorted(n_waters, oxygens, box, first_additive));

  std::vector<std::pair<Index, Index>> ends;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (pairs[i] < 0 || pairs[i] >= std::int64_t(n_waters) || pairs[i] == pairs[i ^ 1]) {
      throw Error("bond " + std::to_string(i / 2) + " must join two different waters from 0 to " +
                  std::to_string(std::int64_t(n_waters) - 1));
    }
    ends.emplace_back(pairs[i], pairs[i ^ 1]);
  }
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());

  // Taken from the lower end, so that both ends choose the same of two equally near images.
  auto nearest = [&](Index from, Index to) {
    if (oxygens.empty()) return Shift{0};
    const Vec3 direct = sites->positions[std::max(from, to)] - sites->positions[std::min(from, to)];
    const Shift shift = box.shift_of(box.minimum_image(direct) - direct);
    return static_cast<Shift>(from < to ? shift : -shift);
  };
  Bonds bonds{sites, even_blocks(n_waters), {}};
  auto next = ends.begin();
  for (Index water = 0; water < n_waters; ++water) {
    for (; next != ends.end() && next->first == water; ++next) {
      bonds.darts.values.push_back({next->second, nearest(water, next->second), 0});
    }
    bonds.darts.end_row();
    if (bonds.darts[water].size() > max_bonds) {
      throw Error("the network is too dense: water " + std::to_string(water) + " has over " +
                  std::to_string(max_bonds) + " bonds");
    }
  }
  link_back(run, bonds.darts);
  return bonds;
}

}  // namespace cagecore
