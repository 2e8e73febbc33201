#include "cagecore/network/bonds.hpp"

#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/network/bond_tests.hpp"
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

[[noreturn]] void refuse_crowded(double cutoff) {
  refuse_dense("a water has over " + std::to_string(max_bonds) + " bonds", cutoff);
}

Pairs find_pairs(Run& run, const CellList& cells, const Blocks& blocks, const BondTest& test,
                 double cutoff) {
  const std::size_t n = cells.sites().size();
  Pairs pairs;
  pairs.reserve(9 * n / 4 + 4 * BondTest::room);
  std::atomic<std::size_t> n_overlaps{0}, n_bonds{0};
  collect_runs(run, blocks, pairs, [&] {
    return [&, sweep = CellList::Sweep(cells)](Index site, Index end, Pairs& found) mutable {
      const std::size_t before = found.size();
      while (site < end) {
        const std::size_t start = found.size(), stop = start + 3 * BondTest::room;
        found.resize(stop + BondTest::room);
        BondTest::Output out{found.from.data(), found.to.data(), found.shifts.data(), start};
        for (; site < end && out.n_bonds <= stop; ++site) {
          if (test(site, sweep.after(site), out)) continue;
          refuse_dense("a water has over " + std::to_string(BondTest::max_near) + " neighbours",
                       cutoff);
        }
        found.resize(out.n_bonds);
        if (out.n_overlaps > 0) n_overlaps += out.n_overlaps;
      }
      if (2 * (n_bonds += found.size() - before) > max_bonds * n) refuse_crowded(cutoff);
    };
  });
  if (n >= 8 && 2 * n_overlaps >= n) refuse_dense("most oxygens are within 1 Å of another", cutoff);
  return pairs;
}

// Enters each pair at both its ends. Calls refuse(water) for one with too many bonds.
template <class Refuse>
Ragged<Dart> to_darts(Run& run, const Pairs& pairs, std::size_t n_waters, Refuse refuse) {
  const Index *const from = pairs.from.data(), *const to = pairs.to.data();
  Ragged<Dart> darts{zeros(run, n_waters + 1), {}};
  Index* const offsets = darts.offsets.data();
  Array<Port> ports(to_index(2 * pairs.size()));
  RowDealer(run, n_waters, pairs.size(), [from, to](Index bond, auto visit) {
    visit(from[bond], 2 * bond);
    visit(to[bond], 2 * bond + 1);
  }).deal([offsets, port_at = ports.data(), &refuse](Index water, Index end) {
    const Index port = offsets[water]++;
    if (port == max_bonds) refuse(water);
    port_at[end] = static_cast<Port>(port);
  });
  darts.values.resize(to_offsets(run, offsets, n_waters + 1) + Bonds::spare_darts);
  std::fill(darts.values.end() - Bonds::spare_darts, darts.values.end(), Dart{});
  run.loop(pairs.size(), [=, shifts = pairs.shifts.data(), port_at = ports.data(),
                          values = darts.values.data()](std::size_t bond) {
    const Index low = from[bond], high = to[bond];
    const Port out = port_at[2 * bond], back = port_at[2 * bond + 1];
    const Shift shift = shifts[bond];
    values[offsets[low] + out] = {high, shift, back};
    values[offsets[high] + back] = {low, static_cast<Shift>(-shift), out};
  });
  return darts;
}

}  // namespace

CellList cells_for_bonds(Run& run, Span<Vec3> oxygens, const Box& box, double cutoff) {
  if (box.least_width() * max_cutoff_per_width < cutoff) {
    throw Error("the box is only " + rounded(box.least_width()) +
                " Å wide, under a third of the cutoff of " + rounded(cutoff) +
                " Å; are its lengths in nm, not Å (--units nm)?");
  }
  return CellList(run, oxygens, box, cutoff + 1e-9);
}

Bonds find_bonds(Run& run, const CellList& cells, Span<Vec3> oxygens, Span<Vec3> hydrogens,
                 double cutoff, double angle, double block_size) {
  const std::size_t n = oxygens.size();
  Bonds bonds{cells.shared_sites(),
              cells.blocks(block_size),
              {},
              cells.sites().box.least_width() / cells.reach()};
  const Pairs pairs =
      find_pairs(run, cells, bonds.blocks,
                 BondTest(run, cells.sites(), oxygens, hydrogens, cutoff, angle), cutoff);
  bonds.darts = to_darts(run, pairs, n, [&](Index) { refuse_crowded(cutoff); });
  if (n > 0 && 2 * pairs.size() >= max_mean_bonds * n) {
    refuse_dense(rounded(2.0 * pairs.size() / n) + " bonds per water (there must be under " +
                     std::to_string(max_mean_bonds) + ")",
                 cutoff);
  }
  return bonds;
}

Array<Vec3> find_arms(Run& run, const Sites& sites, Span<Vec3> oxygens, Span<Vec3> hydrogens) {
  Array<Vec3> arms(hydrogens.size());
  run.loop(arms.size() / 2, [&](std::size_t site) {
    const std::size_t water = sites.order[site];
    const std::size_t ahead = sites.order[std::min(site + 16, sites.size() - 1)];
    for (const Vec3* at : {&oxygens[ahead], &hydrogens[2 * ahead], &hydrogens[2 * ahead + 1]}) {
      prefetch(at);
    }
    for (int i = 0; i < 2; ++i) {
      arms[2 * site + i] = sites.box.wrap(hydrogens[2 * water + i] - oxygens[water]);
    }
  });
  return arms;
}

Bonds keep_aimed(Run& run, const Bonds& near, Span<Vec3> arms, double angle) {
  const Sites& sites = *near.sites;
  const std::size_t n = sites.size();
  const double cosine = cos_degrees(angle);
  Array<std::uint8_t> donates(near.darts.values.size());
  run.loop(n, [&, flags = donates.data(), darts = near.darts.values.data()](std::size_t site) {
    const AngleTest::Arms mine{unit(arms[2 * site]), unit(arms[2 * site + 1])};
    for (Index i = near.darts.offsets[site], end = near.darts.offsets[site + 1]; i < end; ++i) {
      const Vec3 vector = sites.vector(Index(site), darts[i].water, darts[i].shift);
      flags[i] = AngleTest::donates(mine, vector, cosine);
    }
  });

  Bonds bonds{near.sites, near.blocks, {zeros(run, n + 1), {}}, near.bonds_to_wrap};
  Array<Index>& offsets = bonds.darts.offsets;
  Array<Port> ports(near.darts.values.size());  // the new one of each dart, or `dropped`
  constexpr Port dropped = 255;
  run.loop(n, [starts = near.darts.offsets.data(), darts = near.darts.values.data(),
               flags = donates.data(), new_ports = ports.data(),
               counts = offsets.data()](std::size_t site) {
    Index count = 0;
    for (Index i = starts[site], end = starts[site + 1]; i < end; ++i) {
      const unsigned passes = flags[i] | flags[starts[darts[i].water] + darts[i].back];
      new_ports[i] = Port(count | (passes - 1));
      count += passes;
    }
    counts[site] = count;
  });
  Array<Dart>& darts = bonds.darts.values;
  darts.resize(to_offsets(run, offsets.data(), n + 1) + Bonds::spare_darts);
  std::fill(darts.end() - Bonds::spare_darts, darts.end(), Dart{});
  run.loop(
      n, [starts = near.darts.offsets.data(), old = near.darts.values.data(),
          new_ports = ports.data(), rows = offsets.data(), kept = darts.data()](std::size_t site) {
        Dart *const row = kept + rows[site], unused;
        for (Index i = starts[site], end = starts[site + 1]; i < end; ++i) {
          Dart& dart = new_ports[i] == dropped ? unused : row[new_ports[i]];
          dart = old[i];
          dart.back = new_ports[starts[old[i].water] + old[i].back];
        }
      });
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

  Pairs nearest;
  nearest.resize(ends.size() / 2);
  std::vector<double> lengths(Run::n_runs(nearest.size()) + 1, 1e-9);  // the longest of each run
  run.loop(nearest.size(), [&](std::size_t i) {
    const Index from = nearest.from[i] = ends[2 * i], to = nearest.to[i] = ends[2 * i + 1];
    const Vec3 direct = oxygens.empty() ? Vec3{} : sites->positions[to] - sites->positions[from];
    const Vec3 vector = box.minimum_image(direct);
    nearest.shifts[i] = box.shift_of(vector - direct);
    double& most = lengths[i / Run::run_length];
    if (1.001 * norm(vector) > most) most = 1.001 * norm(vector);
  });
  const double longest = *std::max_element(lengths.begin(), lengths.end());
  auto refuse = [](Index water) {
    throw Error("the network is too dense: water " + std::to_string(water) + " has over " +
                std::to_string(max_bonds) + " bonds");
  };
  return {sites, even_blocks(n_waters), to_darts(run, nearest, n_waters, refuse),
          box.least_width() / longest};
}

}  // namespace cagecore
