#include "cagecore/network/bonds.hpp"

#include "cagecore/base/digests.hpp"
#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/geometry/row_lanes.hpp"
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
                 double cutoff, std::size_t& overlaps) {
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
  overlaps = n_overlaps;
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

// The votes of a window on the bonds of one water at a time.
class Ballot {
 public:
  Ballot(Span<const Voter*> window, const Voter& centre)
      : window_(window),
        centre_(centre),
        votes_(centre.site_of.size(), 0),
        met_(max_bonds * window.size()) {}

  // The later sites that over half of the window bond to a site. All are the centre's.
  Span<Index> elect(Index site) {
    const Index water = centre_.bonds->sites->order[site];
    std::size_t n_met = 0, n_elected = 0;
    for (const Voter* voter : window_) {
      const Index* const order = voter->bonds->sites->order.data();
      for (const Dart& dart : voter->bonds->darts[voter->site_of[water]]) {
        ++votes_[met_[n_met++] = centre_.site_of[order[dart.water]]];
      }
    }
    for (std::size_t i = 0; i < n_met; ++i) {
      const Index other = met_[n_elected] = met_[i];
      n_elected +=
          (2 * std::size_t{std::exchange(votes_[other], 0)} > window_.size()) & (other > site);
    }
    return {met_.data(), n_elected};
  }

 private:
  Span<const Voter*> window_;
  const Voter& centre_;
  Array<std::uint8_t> votes_;  // by site
  Array<Index> met_;
};

}  // namespace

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

Bonds find_bonds(Run& run, const CellList& cells, Span<Vec3> oxygens, Span<Vec3> hydrogens,
                 double cutoff, double angle, double block_size) {
  const std::size_t n = oxygens.size();
  Bonds bonds{cells.shared_sites(),
              cells.blocks(block_size),
              {},
              cells.sites().box.least_width() / cells.reach()};
  bonds.cutoff = cutoff;
  const Pairs pairs = find_pairs(run, cells, bonds.blocks,
                                 BondTest(run, cells.sites(), oxygens, hydrogens, cutoff, angle),
                                 cutoff, bonds.n_overlaps);
  bonds.darts = to_darts(run, pairs, n, [&](Index) { refuse_crowded(cutoff); });
  if (n > 0 && 2 * pairs.size() >= max_mean_bonds * n) {
    refuse_dense(rounded(2.0 * pairs.size() / n) + " bonds per water (there must be under " +
                     std::to_string(max_mean_bonds) + ")",
                 cutoff);
  }
  return bonds;
}

Voter::Voter(Run& run, std::shared_ptr<const Bonds> own)
    : bonds(std::move(own)), site_of(bonds->sites->size()), digests(site_of.size()) {
  const Array<Index>& order = bonds->sites->order;
  Array<std::uint64_t> keys(order.size());
  run.loop(order.size(), [&](std::size_t site) {
    site_of[order[site]] = Index(site);
    keys[site] = mix_bits(order[site] + std::uint64_t{1});
  });
  run.loop(order.size(), [&](std::size_t site) {
    const Span<Dart> row = bonds->darts[site];
    std::uint64_t sum = 0;
    static_assert(Bonds::spare_darts >= 4);
    for (std::size_t i = 0; i < 4; ++i) sum += keys[row[i].water] & -std::uint64_t{i < row.size()};
    for (std::size_t i = 4; i < row.size(); ++i) sum += keys[row[i].water];
    digests[order[site]] = sum;
  });
}

Bonds vote_on_bonds(Run& run, const Bonds& own, Span<const Voter*> window) {
  constexpr double longest = 4.5;
  const Sites& sites = *own.sites;
  const std::size_t n = sites.size();
  // In a narrower box, two waters could be bonded through two images.
  if (sites.box.least_width() <= 2 * longest) {
    throw Error("--smooth needs a box that is over 9 Å wide; repeat it with --repeat");
  }
  const Voter* centre = nullptr;
  for (const Voter* voter : window) {
    if (voter->site_of.size() != n) throw Error("only frames with the same waters can vote");
    if (voter->bonds.get() == &own) centre = voter;
  }
  if (!centre || window.size() > 255) throw Error("a frame must be in its own window");

  // Mostly over half of the window gives a water the very bonds that it has itself. They stand as
  // they are, unless some may be too long.
  const bool are_short = own.cutoff <= longest && sites.first_additive == no_index;
  auto keeps_own_bonds = [&](Index water) {
    if (!are_short) return false;
    std::size_t n_alike = 0;
    for (const Voter* voter : window) n_alike += voter->digests[water] == centre->digests[water];
    return 2 * n_alike > window.size();
  };
  const std::size_t room = max_bonds * window.size();  // for the bonds of one water
  Pairs pairs;
  pairs.reserve(9 * n / 4 + 3 * room);
  collect_runs(run, own.blocks, pairs, [&] {
    return [&, ballot = Ballot(window, *centre)](Index site, Index end, Pairs& found) mutable {
      std::size_t count = found.size();
      auto add = [&](Index other, Shift shift, bool is_wanted) {
        found.from[count] = site;
        found.to[count] = other;
        found.shifts[count] = shift;
        count += is_wanted;
      };
      auto add_own = [&](Span<Dart> row) {
        auto take = [&](std::size_t i) {
          add(row[i].water, row[i].shift, int{i < row.size()} & (row[i].water > site));
        };
        take(0), take(1), take(2), take(3);
        for (std::size_t i = 4; i < row.size(); ++i) take(i);
      };
      auto add_elected = [&](Index other) {
        const Vec3 direct = sites.positions[other] - sites.positions[site];
        if (norm2(direct) <= longest * longest) return add(other, 0, true);
        const Vec3 vector = sites.box.minimum_image(direct);
        // An additive is at its centre, which is further from its bonds.
        const bool are_waters =
            std::max(sites.order[site], sites.order[other]) < sites.first_additive;
        add(other, sites.box.shift_of(vector - direct),
            !are_waters || norm2(vector) <= longest * longest);
      };
      for (; site < end; ++site) {
        if (found.size() < count + room) found.resize(count + 3 * room);
        if (keeps_own_bonds(sites.order[site])) {
          add_own(own.darts[site]);
        } else {
          for (const Index other : ballot.elect(site)) add_elected(other);
        }
      }
      found.resize(count);
    };
  });
  return {own.sites, own.blocks, to_darts(run, pairs, n, [&](Index) { refuse_crowded(3.5); }),
          std::min(own.bonds_to_wrap, sites.box.least_width() / (longest + 1e-9)), own.n_overlaps};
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
  const Index n_darts = near.darts.offsets.back();
  const Dart* const darts = near.darts.values.data();
  Array<std::uint8_t> donates(n_darts);
  const SiteLanes lanes(sites);
  for_each_tile<Lanes::size>(run, n, [&, flags = donates.data()](Tile tile) {
    const RowLanes rows(near.darts.offsets, tile);
    auto arm = [&](int which) {
      return unit(Vec3Lanes::of([&](int i) { return arms[2 * std::size_t{tile[i]} + which]; }));
    };
    const Vec3Lanes first = arm(0), second = arm(1), here = lanes.at(tile);
    for (Index k = 0; k < rows.longest; ++k) {
      const Vec3Lanes vector = lanes.images([&](int i) { return darts[rows.place(i, k)]; }, here);
      // As AngleTest::donates. A row that has ended repeats its last dart.
      const Lanes excess =
          max(dot(first, vector), dot(second, vector)) - (norm(vector) * cosine - bond_rounding);
      for (int i = 0; i < Lanes::size; ++i) {
        if (rows.sizes[i] > 0) flags[rows.place(i, k)] = excess[i] >= 0;
      }
    }
  });

  Array<Index> places(n_darts + std::size_t{1});  // of each dart among the ones that are kept
  run.loop(n_darts,
           [&](std::size_t i) { places[i] = donates[i] | donates[near.reverse(Index(i))]; });
  places.back() = 0;
  Bonds bonds{near.sites,         near.blocks,     {Array<Index>(n + 1), {}},
              near.bonds_to_wrap, near.n_overlaps, near.cutoff};
  Array<Dart>& kept = bonds.darts.values;
  kept.resize(to_offsets(run, places.data(), places.size()) + Bonds::spare_darts);
  std::fill(kept.end() - Bonds::spare_darts, kept.end(), Dart{});
  Array<Index>& offsets = bonds.darts.offsets;
  run.loop(n + 1, [&](std::size_t site) { offsets[site] = places[near.darts.offsets[site]]; });
  for_each_run(run, n_darts, [&](Index begin, Index end) {
    // A dart that is dropped is overwritten by the next, so the run ends with one that is kept.
    while (end > begin && places[end] == places[end - 1]) --end;
    for (Index i = begin; i < end; ++i) {
      const auto back = Port(places[near.reverse(i)] - offsets[darts[i].water]);
      kept[places[i]] = {darts[i].water, darts[i].shift, back};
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
