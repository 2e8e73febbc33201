#include "cagecore/network/vote.hpp"

#include "cagecore/base/digests.hpp"

namespace cagecore {
namespace {

// In ångström: an elected bond that is longer in the frame itself is dropped.
constexpr double longest_elected = 4.5;

// The votes of a window on the bonds of one water at a time.
class Ballot {
 public:
  Ballot(Span<const Voter*> window, const Voter& centre)
      : window_(window),
        centre_(centre),
        votes_(centre.site_of.size(), 0),
        met_(max_bonds * window.size()) {}

  // The sites that over half of the window bond to a site, ascending. All are the centre's.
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
      n_elected += 2 * std::size_t{std::exchange(votes_[other], 0)} > window_.size();
    }
    std::sort(met_.begin(), met_.begin() + n_elected);
    return {met_.data(), n_elected};
  }

 private:
  Span<const Voter*> window_;
  const Voter& centre_;
  Array<std::uint8_t> votes_;  // by site
  Array<Index> met_;
};

// Writes a site's darts, but for their ports at the other end. Returns how many they are.
std::size_t list_darts(const Sites& sites, Index site, Span<Index> elected, Dart* darts) {
  constexpr double longest2 = longest_elected * longest_elected;
  std::size_t count = 0;
  for (const Index other : elected) {
    const Vec3 direct = sites.positions[other] - sites.positions[site];
    Shift shift = 0;
    if (norm2(direct) > longest2) {
      // Both ends must choose the same image.
      const double sign = other > site ? 1 : -1;
      const Vec3 vector = sites.box.minimum_image(direct * sign) * sign;
      // An additive is at its centre, which is further from its bonds.
      const bool are_waters =
          std::max(sites.order[site], sites.order[other]) < sites.first_additive;
      if (are_waters && norm2(vector) > longest2) continue;
      shift = sites.box.shift_of(vector - direct);
    }
    if (other == site) continue;
    if (count == max_bonds) refuse_crowded(3.5);
    darts[count++] = {other, shift, 0};
  }
  return count;
}

struct VotedRows {
  Ragged<Dart> darts;
  Array<Index> changed;  // the sites whose rows are not the frame's own

  auto columns() { return std::tie(darts, changed); }
};

// Gives the darts of the changed rows, and those that lead to them, their ports at the other end.
void join_ports(Run& run, VotedRows& rows) {
  Ragged<Dart>& darts = rows.darts;
  Array<std::uint8_t> is_changed(darts.size(), false);
  for (const Index site : rows.changed) is_changed[site] = true;
  run.loop(rows.changed.size(), [&](std::size_t i) {
    const Index site = rows.changed[i], first = darts.offsets[site];
    for (Port port = 0; port < darts[site].size(); ++port) {
      Dart& dart = darts.values[first + port];
      const Span<Dart> row = darts[dart.water];
      unsigned ports = 0;
      for_each_port(row.size(), [&](Port back, bool exists) {
        ports |= unsigned(exists & (row[back].water == site)) << back;
      });
      if (ports == 0) throw Error("two waters' votes on their bond differ");
      dart.back = Port(lowest_bit(ports));
      if (!is_changed[dart.water]) darts.values[darts.offsets[dart.water] + dart.back].back = port;
    }
  });
}

}  // namespace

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
    for_each_port(row.size(), [&](Port port, bool exists) {
      sum += keys[row[port].water] & -std::uint64_t{exists};
    });
    digests[order[site]] = sum;
  });
}

Bonds vote_on_bonds(Run& run, const Bonds& own, Span<const Voter*> window) {
  const Sites& sites = *own.sites;
  const std::size_t n = sites.size();
  // In a narrower box, two waters could be bonded through two images.
  if (sites.box.least_width() <= 2 * longest_elected) {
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
  const bool are_short = own.cutoff <= longest_elected && sites.first_additive == no_index;
  auto keeps_own_bonds = [&](Index water) {
    if (!are_short) return false;
    std::size_t n_alike = 0;
    for (const Voter* voter : window) n_alike += voter->digests[water] == centre->digests[water];
    return 2 * n_alike > window.size();
  };
  VotedRows rows;
  rows.darts.reserve(n, 9 * n / 2 + 1024);
  collect_runs(run, own.blocks, rows, [&] {
    return [&, ballot = Ballot(window, *centre)](Index site, Index end, VotedRows& out) mutable {
      Array<Dart>& darts = out.darts.values;
      std::size_t count = darts.size();
      for (; site < end; ++site) {
        if (darts.size() < count + max_bonds) darts.resize(count + 256);
        if (keeps_own_bonds(sites.order[site])) {
          const Span<Dart> row = own.darts[site];
          for_each_port(row.size(), [&](Port port, bool) { darts[count + port] = row[port]; });
          count += row.size();
        } else {
          count += list_darts(sites, site, ballot.elect(site), &darts[count]);
          out.changed.push_back(site);
        }
        out.darts.offsets.push_back(to_index(count));
      }
      darts.resize(count);
    };
  });
  rows.darts.values.resize(rows.darts.values.size() + Bonds::spare_darts, Dart{});
  join_ports(run, rows);
  return {own.sites, own.blocks, std::move(rows.darts),
          std::min(own.bonds_to_wrap, sites.box.least_width() / (longest_elected + 1e-9)),
          own.n_overlaps};
}

}  // namespace cagecore
