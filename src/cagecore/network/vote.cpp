#include "cagecore/network/vote.hpp"

#include "cagecore/base/digests.hpp"
#include "cagecore/geometry/pair_sweep.hpp"

namespace cagecore {
namespace {

// Writes the pairs that start at a site, and up to four more that do not count. Returns their end.
Pair* list_pairs_from(const Bonds& bonds, Index site, Pair* next) {
  const Span<Dart> row = bonds.darts[site];
  for_each_port(row.size(), [&](Port port, bool exists) {
    const Dart dart = row[port];
    *next = {site, dart.water, dart.shift};
    next += exists & (make_key(dart.water, dart.shift) > make_key(site, 0));
  });
  return next;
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
  const std::size_t room = max_bonds * window.size() + 1;  // for the bonds of one water
  Array<Pair> pairs;
  pairs.reserve(9 * n / 4 + 3 * room);
  collect_runs(run, own.blocks, pairs, [&] {
    return
        [&, ballot = Ballot(window, *centre)](Index site, Index end, Array<Pair>& found) mutable {
          std::size_t count = found.size();
          auto add = [&](Index other, Shift shift, bool is_wanted) {
            found[count] = {site, other, shift};
            count += is_wanted;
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
              count = list_pairs_from(own, site, &found[count]) - found.data();
            } else {
              for (const Index other : ballot.elect(site)) add_elected(other);
            }
          }
          found.resize(count);
        };
  });
  return {own.sites, own.blocks, to_darts(run, pairs, n, 3.5),
          std::min(own.bonds_to_wrap, sites.box.least_width() / (longest + 1e-9)), own.n_overlaps};
}

}  // namespace cagecore
