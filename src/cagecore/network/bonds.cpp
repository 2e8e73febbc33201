#include "cagecore/network/bonds.hpp"

#include "cagecore/geometry/lanes.hpp"
#include "cagecore/geometry/pair_sweep.hpp"
#include "cagecore/parallel/group.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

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

// Later oxygens within the cutoff of one water.
constexpr std::size_t max_near = 64;

// A distance or angle that equals its limit in the file's decimals is a bond, however the
// subtraction and the wrapping happened to round. In ångström.
constexpr double bond_rounding = 1e-12;

// Whether an O-H of either water is within some angle of the line to the other's oxygen.
class AngleTest {
 public:
  // No vector is longer than `cutoff`.
  AngleTest(double degrees, double cutoff)
      : cosine2_(cos_degrees(degrees) * std::abs(cos_degrees(degrees))),
        tolerance_((2 * std::abs(cos_degrees(degrees)) * cutoff + bond_rounding) * bond_rounding) {}

  // Squares that keep their signs spare all square roots.
  bool operator()(const Arms& from, const Arms& to, Vec3 vector) const {
    const double least = cosine2_ * norm2(vector) - tolerance_;
    Lanes most{};
    for (int first = 0; first < 4; first += Lanes::size) {
      const auto arms =
          Vec3Lanes::of([&](int i) { return (first + i < 2 ? from : to)[(first + i) % 2]; });
      const Lanes along = dot(arms, Vec3Lanes::all(vector)) *
                          Lanes::of([&](int i) { return first + i < 2 ? 1 : -1; });
      most = max(along * abs(along) - norm2(arms) * least, most);
    }
    return sum_of(most) > 0;
  }

 private:
  double cosine2_, tolerance_;
};

struct FoundPairs {
  Array<Pair> bonds, near;  // the latter whatever their angles, if they are wanted

  auto columns() { return std::tie(bonds, near); }
};

// The definition of a bond.
struct BondTest {
  const Sites& sites;
  Span<Arms> arms;
  double cutoff, angle;
  bool wants_near;

  // Appends what it finds among the candidates, and returns how many are closer than 1 Å.
  std::size_t operator()(Span<Pair> candidates, FoundPairs& found) const {
    auto room_in = [](Array<Pair>& pairs, std::size_t count) {
      pairs.resize(pairs.size() + count);
      return pairs.data() + pairs.size() - count;
    };
    Pair* bonds_end = room_in(found.bonds, candidates.size());
    Pair* near_end = room_in(found.near, wants_near * candidates.size());
    std::size_t n_overlaps = 0;
    const AngleTest angle_test(angle, cutoff);
    with_best_simd([&] {
      const BondTest test = *this;
      const AngleTest is_aimed = angle_test;
      const double longest2 = (cutoff + bond_rounding) * (cutoff + bond_rounding);
      Pair *bond = bonds_end, *near = near_end;
      for (const Pair& pair : candidates) {
        // In a large frame, a later site is in no cache yet.
        const std::size_t ahead =
            (&pair)[std::min<std::ptrdiff_t>(24, &candidates.back() - &pair)].to;
        prefetch(&test.sites.positions[ahead]);
        if (!test.arms.empty()) prefetch(test.arms[ahead].y), prefetch_beyond(&test.arms[ahead]);
        const Vec3 vector = test.sites.vector(pair.from, pair.to, pair.shift);
        // Both are rare, and so well predicted.
        if (norm2(vector) > longest2) continue;
        if (norm2(vector) < 1) ++n_overlaps;
        if (test.wants_near) *near++ = pair;
        const bool is_bond =
            test.arms.empty() || is_aimed(test.arms[pair.from], test.arms[pair.to], vector);
        *bond = pair;
        bond += is_bond;
      }
      bonds_end = bond, near_end = near;
    });
    found.bonds.resize(bonds_end - found.bonds.data());
    found.near.resize(near_end - found.near.data());
    return n_overlaps;
  }
};

FoundPairs find_pairs(Run& run, const CellList& cells, const Blocks& blocks, const BondTest& test,
                      std::size_t& overlaps) {
  const std::size_t n = cells.sites().size();
  const RoughGrid grid(run, cells);
  FoundPairs pairs;
  pairs.bonds.reserve(9 * n / 4 + 2048);
  pairs.near.reserve(test.wants_near * pairs.bonds.capacity());
  std::atomic<std::size_t> n_overlaps{0}, n_bonds{0};
  collect_runs(run, blocks, pairs, [&] {
    return [&, sweep = PairSweep(grid, test.cutoff)](Index begin, Index end,
                                                     FoundPairs& found) mutable {
      const Array<Pair>& most = test.wants_near ? found.near : found.bonds;
      const std::size_t before = most.size();
      sweep(begin, end, [&](Span<Pair> near) {
        for (std::size_t i = max_near; i < near.size(); i += max_near / 4) {
          if (near[i].from != near[i - max_near].from) continue;
          refuse_dense("a water has over " + std::to_string(max_near) + " neighbours", test.cutoff);
        }
        if (const std::size_t count = test(near, found)) n_overlaps += count;
      });
      if (2 * (n_bonds += most.size() - before) > max_bonds * n) refuse_crowded(test.cutoff);
    };
  });
  if (n >= 8 && 2 * n_overlaps >= n) {
    refuse_dense("most oxygens are within 1 Å of another", test.cutoff);
  }
  overlaps = n_overlaps;
  return pairs;
}

// Enters each pair at both its ends. Calls refuse(water) for one with too many bonds.
Ragged<Dart> enter_pairs(Run& run, Span<Pair> pairs, std::size_t n_waters,
                         Callback<void(Index)> refuse) {
  Ragged<Dart> darts{zeros(run, n_waters + 1), {}};
  Index* const offsets = darts.offsets.data();
  Array<Port> ports(to_index(2 * pairs.size()));
  RowDealer(run, n_waters, pairs.size(), [pairs](Index bond, auto visit) {
    const Pair pair = pairs[bond];
    visit(pair.from, 2 * std::size_t{bond});
    visit(pair.to, 2 * std::size_t{bond} + 1);
  }).deal([offsets, port_at = ports.data(), &refuse](Index water, std::size_t end) {
    const Index port = offsets[water]++;
    if (port == max_bonds) refuse(water);
    port_at[end] = static_cast<Port>(port);
  });
  darts.values.resize(to_offsets(run, offsets, n_waters + 1) + Bonds::spare_darts);
  std::fill(darts.values.end() - Bonds::spare_darts, darts.values.end(), Dart{});
  run.loop(pairs.size(), [=, port_at = ports.data(), values = darts.values.data()](std::size_t i) {
    const auto [low, high, shift] = pairs[i];
    const Port out = port_at[2 * i], back = port_at[2 * i + 1];
    values[offsets[low] + out] = {high, shift, back};
    prefetch_beyond(values + offsets[high]);
    values[offsets[high] + back] = {low, static_cast<Shift>(-shift), out};
  });
  return darts;
}

}  // namespace

void refuse_crowded(double cutoff) {
  refuse_dense("a water has over " + std::to_string(max_bonds) + " bonds", cutoff);
}

Array<Index> first_darts(Run& run, const Bonds& bonds) {
  Array<Index> firsts;
  firsts.reserve(bonds.size() + 257);
  collect_runs(run, even_blocks(2 * bonds.size()), firsts, [&] {
    return [&](Index begin, Index end, Array<Index>& out) {
      std::size_t size = out.size();
      out.resize(size + end - begin);
      for (Index i = begin; i < end; ++i) {
        out[size] = i;
        size += i < bonds.reverse(i);
      }
      out.resize(size);
    };
  });
  return firsts;
}

Array<Vec3> dart_vectors(Run& run, const Bonds& bonds) {
  Array<Vec3> vectors(bonds.darts.offsets.back());
  run.loop(bonds.darts.size(), [&, &sites = *bonds.sites](std::size_t site) {
    Vec3* next = vectors.data() + bonds.darts.offsets[site];
    for (const Dart& dart : bonds.darts[site]) {
      *next++ = sites.vector(Index(site), dart.water, dart.shift);
    }
  });
  return vectors;
}

CellList cells_for_bonds(Run& run, Span<Vec3> oxygens, const Box& box, double cutoff) {
  if (box.least_width() * max_cutoff_per_width < cutoff) {
    throw Error("the box is only " + rounded(box.least_width()) +
                " Å wide, under a third of the cutoff of " + rounded(cutoff) +
                " Å; are its lengths in nm, not Å (--units nm)?");
  }
  return CellList(run, oxygens, box, cutoff + 1e-9);
}

Bonds find_bonds(Run& run, const CellList& cells, Array<Arms>& arms, double cutoff, double angle,
                 double block_size, Bonds* near) {
  const std::size_t n = cells.sites().size();
  Bonds bonds{cells.shared_sites(),
              cells.blocks(block_size),
              {},
              cells.sites().box.least_width() / cells.reach()};
  bonds.cutoff = cutoff;
  const BondTest test{cells.sites(), arms, cutoff, angle, near != nullptr};
  const FoundPairs found = find_pairs(run, cells, bonds.blocks, test, bonds.n_overlaps);
  if (!near) arms = Array<Arms>();
  auto darts_of = [&](Span<Pair> pairs) {
    Ragged<Dart> darts = enter_pairs(run, pairs, n, [cutoff](Index) { refuse_crowded(cutoff); });
    if (n > 0 && 2 * pairs.size() >= max_mean_bonds * n) {
      refuse_dense(rounded(2.0 * pairs.size() / n) + " bonds per water (there must be under " +
                       std::to_string(max_mean_bonds) + ")",
                   cutoff);
    }
    return darts;
  };
  if (near) (*near = bonds).darts = darts_of(found.near);
  bonds.darts = darts_of(found.bonds);
  return bonds;
}

Bonds bonds_from_pairs(Run& run, Span<std::int64_t> pairs, std::size_t n_waters, Span<Vec3> oxygens,
                       const Box& box, Index first_additive) {
  const auto sites =
      std::make_shared<Sites>(Sites::unsorted(run, n_waters, oxygens, box, first_additive));

  Array<Index> given(pairs.size());
  run.loop(pairs.size(), [&](std::size_t i) {
    if (pairs[i] < 0 || pairs[i] >= std::int64_t(n_waters) || pairs[i] == pairs[i ^ 1]) {
      throw Error("bond " + std::to_string(i / 2) + " must join two different waters from 0 to " +
                  std::to_string(std::int64_t(n_waters) - 1));
    }
    given[i] = static_cast<Index>(pairs[i]);
  });
  const Array<Index> ends = distinct_pairs(run, given);

  Array<Pair> nearest(ends.size() / 2);
  Array<double> lengths(Run::n_runs(nearest.size()) + 1, 1e-9);  // the longest of each run
  run.loop(nearest.size(), [&](std::size_t i) {
    const Index from = ends[2 * i], to = ends[2 * i + 1];
    const Vec3 direct = oxygens.empty() ? Vec3{} : sites->positions[to] - sites->positions[from];
    const Vec3 vector = box.minimum_image(direct);
    nearest[i] = {from, to, box.shift_of(vector - direct)};
    double& most = lengths[i / Run::run_length];
    if (1.001 * norm(vector) > most) most = 1.001 * norm(vector);
  });
  const double longest = *std::max_element(lengths.begin(), lengths.end());
  auto refuse = [](Index water) {
    throw Error("the network is too dense: water " + std::to_string(water) + " has over " +
                std::to_string(max_bonds) + " bonds");
  };
  return {sites, even_blocks(n_waters), enter_pairs(run, nearest, n_waters, refuse),
          box.least_width() / longest};
}

}  // namespace cagecore
