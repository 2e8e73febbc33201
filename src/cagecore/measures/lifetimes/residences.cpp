#include "cagecore/measures/lifetimes/residences.hpp"

#include "cagecore/base/simd.hpp"
#include "cagecore/measures/lifetimes/identities.hpp"

namespace cagecore {
namespace {

// The waters of a 5^12 6^4. Of a larger cage, the site is so many of the waters nearest to the
// guest.
constexpr std::size_t most_waters = 28;
// In ångström: the radius of a cage over the root of its waters, to within 2% for the hydrates';
// the least radius of a site; and how far beyond that a water may be and still belong.
constexpr double radius_per_root = 0.87, least_radius = 3.5, slack = 1.5;

// A guest that takes more frames than this to a cage that shares no face with its last has been
// dissolved in between.
constexpr std::int64_t longest_leap = 3;

class Surveyor {
 public:
  explicit Surveyor(const TrackedFrame& frame)
      : frame_(frame),
        box_(frame.box_rows.empty() ? Box()
                                    : Box(frame.box_rows.data(), unsigned(frame.periodic))) {}

  Place place_of(Index guest, Span<Index> site) {
    const double radius = std::max(radius_per_root * std::sqrt(site.size()), least_radius);
    const Vec3 position = frame_.guest_positions[guest];
    const double reach2 = (radius + slack) * (radius + slack);
    // The images nearest to a guest that has gone far need not lie together.
    for (const Vec3 anchor : {position, frame_.water_positions[site[0]]}) {
      Vec3 centre{0, 0, 0};
      vectors_.resize(site.size());
      for (std::size_t i = 0; i < site.size(); ++i) centre += vectors_[i] = from(anchor, site[i]);
      centre = centre / double(site.size());
      auto belongs = [&](Vec3 vector) { return norm2(vector - centre) <= reach2; };
      const std::size_t left = std::count_if(vectors_.begin(), vectors_.end(), belongs);
      if (4 * left < 3 * site.size()) continue;
      const bool is_inside = norm(box_.minimum_image(anchor + centre - position)) <= radius;
      return is_inside ? Place::at_home : Place::left;
    }
    return Place::melted;
  }

  // From a guest to the centre of a site's waters, in the image that lies nearest.
  Vec3 towards(Index guest, Span<Index> site) const {
    const Vec3 anchor = frame_.water_positions[site[0]];
    Vec3 sum{0, 0, 0};
    // A small box holds only half a cage in any direction, so a guest inside is the better anchor.
    const bool is_near = norm(from(frame_.guest_positions[guest], site[0])) < 7.5;
    Vec3 centre = is_near && box_.least_width() < 22 ? frame_.guest_positions[guest] : anchor;
    for (const Index water : site) sum += from(centre, water);
    centre += sum / double(site.size());
    return box_.minimum_image(centre - frame_.guest_positions[guest]);
  }

  void add_site(Index guest, Span<Index> cage, Ragged<Index>& sites) {
    if (cage.size() <= most_waters) return sites.add_row(cage);
    distances_.clear();
    for (const Index water : cage) {
      const Vec3 vector = frame_.water_positions[water] - frame_.guest_positions[guest];
      distances_.push_back(norm2(box_.wrap(vector)));
    }
    // For so few, counting beats any sort.
    std::size_t size = sites.values.size();
    sites.values.resize(size + cage.size());
    with_best_simd([&] {
      for (std::size_t i = 0; i < cage.size(); ++i) {
        std::size_t n_nearer = 0;
        for (const double other : distances_) n_nearer += other < distances_[i];
        sites.values[size] = cage[i];
        size += n_nearer < most_waters;
      }
    });
    sites.values.resize(size);
    sites.end_row();
  }

 private:
  Vec3 from(Vec3 point, Index water) const {
    return box_.minimum_image(frame_.water_positions[water] - point);
  }

  const TrackedFrame& frame_;
  Box box_;
  Array<Vec3> vectors_;
  Array<double> distances_;  // squared
};

}  // namespace

Ragged<Index> choose_sites(const Ragged<Index>& cages, const TrackedFrame& frame) {
  Surveyor surveyor(frame);
  Ragged<Index> sites;
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    for (const Index guest : frame.guests[cage]) surveyor.add_site(guest, cages[cage], sites);
  }
  return sites;
}

void survey_ahead(Span<TrackedFrame*> frames) {
  const std::size_t n_guests = frames[0]->guest_positions.size();
  if (n_guests == 0) return;
  struct Guess {
    Span<Index> site;
    std::size_t caged_in = no_index;  // the frame that it is from
  };
  Array<Guess> guesses(n_guests);
  auto take_sites = [&](std::size_t i) {
    const Span<Index> guests = frames[i]->guests.values;
    // Backwards, since of cages that overlap a guest takes the first.
    for (std::size_t site = guests.size(); site-- > 0;) {
      guesses[guests[site]] = {frames[i]->keys->sites[site], i};
    }
  };
  for (std::size_t i = frames.size(); i-- > 0;) take_sites(i);
  for (std::size_t i = 0; i < frames.size(); ++i) {
    take_sites(i);
    Surveyor surveyor(*frames[i]);
    for (Index guest = 0; guest < n_guests; ++guest) {
      Span<Index>& site = guesses[guest].site;
      if (guesses[guest].caged_in == i || site.empty()) continue;
      const Place place = surveyor.place_of(guest, site);
      frames[i]->keys->surveys.push_back({Identities::hash_of(site), guest, place});
      if (place != Place::at_home) site = {};
    }
  }
}

Residences::Residences(OpenResidences open, std::int64_t now, std::size_t n_guests)
    : open_(std::move(open.each)) {
  check_stored(open_.empty() || open_.size() == n_guests);
  check_stored(open.sites, open_.size());
  for (std::size_t guest = 0; guest < open_.size(); ++guest) {
    const Span<Index> site = open.sites[guest];
    check_stored(open_[guest].cage < 0 || (open_[guest].last == now && !site.empty()));
    sites_.emplace_back(site.begin(), site.end());
  }
  departures_ = std::move(open.departures);
  check_stored(departures_.empty() || departures_.size() == open_.size());
  check_stored(open.left_sites, departures_.size());
  for (std::size_t guest = 0; guest < departures_.size(); ++guest) {
    left_sites_.emplace_back(open.left_sites[guest].begin(), open.left_sites[guest].end());
  }
  while (departures_.size() < open_.size())
    departures_.push_back({open_[departures_.size()].label, now, now});
  left_sites_.resize(open_.size());
}

OpenResidences Residences::open() const {
  OpenResidences open{open_, {}, departures_, {}};
  for (const Array<Index>& site : left_sites_) open.left_sites.add_row(site);
  for (const Array<Index>& site : sites_) open.sites.add_row(site);
  return open;
}

Array<Residences::Move> Residences::add(std::int64_t now, const TrackedFrame& frame,
                                        const NamedCages& cages, Span<std::int64_t> species,
                                        Array<Residence>& ended, Array<Hop>& hops) {
  const std::size_t n_guests = frame.guest_positions.size();
  const bool is_first = open_.empty();
  open_.resize(n_guests, Residence{0, 0, -1, 0, 0, 0, 0, 0, 0, -1, -1});
  sites_.resize(n_guests);
  left_sites_.resize(n_guests);
  departures_.resize(n_guests, Departure{0, 0, 0});
  site_cages_.resize(n_guests, -1);
  site_hashes_.resize(n_guests, 0);

  // Where cages overlap, a guest is in one that has its site's waters, and else in the first.
  Array<Index> cage_of(n_guests, no_index), site_of(n_guests);
  Array<std::uint8_t> is_home(n_guests, false);
  for (Index cage = 0, site = 0; cage < frame.guests.size(); ++cage) {
    for (const Index guest : frame.guests[cage]) {
      const Index own_site = site++;
      if (is_home[guest]) continue;
      const Span<Index> before = sites_[guest], waters = cages.waters[cage];
      is_home[guest] = site_cages_[guest] == cages.numbers[cage] ||
                       std::equal(before.begin(), before.end(), waters.begin(), waters.end()) ||
                       n_shared_waters(before, waters) > 0;
      if (!is_home[guest] && cage_of[guest] != no_index) continue;
      cage_of[guest] = cage;
      site_of[guest] = own_site;
    }
  }
  // Most guests stay in the cage that has their site, or stay without one. The others are listed.
  Array<Index> others(n_guests);
  std::size_t n_others = 0;
  for (Index guest = 0; guest < n_guests; ++guest) {
    Residence& residence = open_[guest];
    const Index cage = cage_of[guest];
    const bool has_cage = cage != no_index, has_site = residence.cage >= 0;
    const bool is_settled = has_cage && has_site && site_cages_[guest] == cages.numbers[cage];
    if (is_settled) departures_[guest] = {cages.labels[cage], now, now};
    if (is_settled || !(has_cage || has_site)) {
      residence.last = residence.ended = now;
    } else {
      others[n_others++] = guest;
    }
  }
  others.resize(n_others);
  Array<Place> places(n_guests, Place::unknown);
  for (const auto [site, guest, place] : cages.surveys) {
    if (site_hashes_[guest] == 0) site_hashes_[guest] = Identities::hash_of(sites_[guest]);
    if (site_hashes_[guest] == site) places[guest] = place;
  }
  // Another thread has written the sites and positions, so they are in no cache of this one.
  for (const Index guest : others) {
    if (cage_of[guest] != no_index) {
      const Span<Index> site = cages.sites[site_of[guest]];
      prefetch(site.begin());
      prefetch(site.begin() + site.size() / 2);
      prefetch(site.end());
    }
    if (is_home[guest] || places[guest] != Place::unknown) continue;
    prefetch(&frame.guest_positions[guest].x);
    prefetch(&frame.guest_positions[guest].z);
    for (const Index water : sites_[guest]) {
      check_stored(water < frame.water_positions.size());
      prefetch(&frame.water_positions[water].x);
      prefetch(&frame.water_positions[water].z);
    }
  }

  Surveyor surveyor(frame);
  Array<Move> moves(n_guests, none);
  for (const Index guest : others) {
    Residence& residence = open_[guest];
    const Index cage = cage_of[guest];
    if (residence.cage >= 0 && !is_home[guest]) {
      Place& place = places[guest];
      if (place == Place::unknown) place = surveyor.place_of(guest, sites_[guest]);
      if (place != Place::at_home) {
        if (cage != no_index) moves[guest] = place == Place::left ? hopped : caged_anew;
        if (moves[guest] == hopped) residence.hopped_to = cages.numbers[cage];
        residence.ended = now;
        residence.melted = place == Place::melted;
        ended.push_back(residence);
        residence.cage = -1;
        departures_[guest].last = residence.last;
        if (place == Place::left) left_sites_[guest] = sites_[guest];
        sites_[guest].clear();
        site_cages_[guest] = -1;
        site_hashes_[guest] = 0;
      }
    }
    const bool arrives = residence.cage < 0 && cage != no_index;
    if (Array<Index>& left = left_sites_[guest]; arrives && !left.empty()) {
      for (const Index water : left) check_stored(water < frame.water_positions.size());
      const Departure from = departures_[guest];
      const Span<Index> waters = cages.waters[cage];
      auto is_shared = [&](Index water) {
        return std::binary_search(waters.begin(), waters.end(), water);
      };
      const std::int64_t n_shared = std::count_if(left.begin(), left.end(), is_shared);
      const std::int64_t face = n_shared >= 4 && n_shared <= max_ring_size ? n_shared : 0;
      if (n_shared_waters(left, waters) == 0 && (face > 0 || now - from.last <= longest_leap) &&
          surveyor.place_of(guest, left) == Place::left) {
        const Vec3 vector =
            surveyor.towards(guest, cages.sites[site_of[guest]]) - surveyor.towards(guest, left);
        hops.push_back({guest, species[frame.species.of_guest[guest]], from.label,
                        cages.labels[cage], cages.numbers[cage], from.last_caged, from.last, now,
                        face, vector});
        moves[guest] = hopped;
      }
      left.clear();
    }
    if (arrives || is_home[guest]) departures_[guest] = {cages.labels[cage], now, now};
    if (arrives) {
      residence = {guest,
                   species[frame.species.of_guest[guest]],
                   cages.numbers[cage],
                   cages.labels[cage],
                   now,
                   now,
                   now,
                   is_first,
                   0,
                   -1,
                   -1};
      if (moves[guest] == none) moves[guest] = arrived;
    }
    if ((arrives || is_home[guest]) && site_cages_[guest] != cages.numbers[cage]) {
      const Span<Index> site = cages.sites[site_of[guest]];
      sites_[guest].assign(site.begin(), site.end());
      site_hashes_[guest] = 0;
      site_cages_[guest] = cages.waters[cage].size() <= most_waters ? cages.numbers[cage] : -1;
    }
    residence.last = residence.ended = now;
  }
  return moves;
}

}  // namespace cagecore
