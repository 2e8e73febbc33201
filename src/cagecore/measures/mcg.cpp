#include "cagecore/measures/mcg.hpp"

#include "cagecore/base/simd.hpp"
#include "cagecore/blocks/pieces.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"

namespace cagecore {
namespace {

// Each order parameter's key, and the links that it asks of a guest.
constexpr std::array<std::pair<const char*, Index>, 2> mcg_levels{{{"mcg", 1}, {"mcg3", 3}}};

// Lists the pairs of guests that have enough waters between them.
class GuestLinker {
 public:
  GuestLinker(const Frame& frame, const BallGrid& guests, const BallGrid& waters,
              const McgLimits& limits, Array<Index>& hydration_numbers)
      : frame_(frame),
        hydration_numbers_(hydration_numbers),
        guests_(guests.sites()),
        near_guests_(guests),
        near_waters_(waters),
        limits_(limits),
        // Rounded, so that it is exactly 2 at 45°, where many waters of a crystal lie.
        secant2_(std::round(1e12 / (cos_degrees(limits.angle) * cos_degrees(limits.angle))) / 1e12),
        // Some ten times the rounding of the largest term.
        margin_(float(4e-6 * secant2_ *
                      std::pow(std::max({limits.guest_reach, limits.water_reach, 9.0}), 4))) {}

  void operator()(Index guest, Array<Index>& pairs) {
    if (!frame_.counts_in_mcg(guests_.order[guest])) return;
    with_best_simd([&] { link(guest, pairs); });
  }

 private:
  using Hit = BallQuery::Hit;

  void link(Index guest, Array<Index>& pairs) {
    const Span<Hit> waters = near_waters_(guests_.positions[guest], limits_.water_reach);
    for (Array<float>& column : rough_) column.assign((waters.size() + 7) / 8 * 8, 0);
    constexpr double radius = Neighbours::hydration_radius;
    Index n_close = 0;
    for (std::size_t i = 0; i < waters.size(); ++i) {
      n_close += norm2(waters[i].vector) <= radius * radius;
      rough_[0][i] = float(waters[i].vector.x);
      rough_[1][i] = float(waters[i].vector.y);
      rough_[2][i] = float(waters[i].vector.z);
      rough_[3][i] = float(norm2(waters[i].vector));
    }
    if (limits_.water_reach >= radius) hydration_numbers_[guests_.order[guest]] = n_close;
    if (waters.size() < limits_.least_waters) return;
    std::fill(rough_[3].begin() + waters.size(), rough_[3].end(), 1e5f);  // in no cone
    for (const auto& [other, axis] :
         near_guests_(guests_.positions[guest], limits_.guest_reach, guest)) {
      if (other.key() <= make_key(guest, 0) || !frame_.counts_in_mcg(guests_.order[other.water]) ||
          !are_linked(waters, axis))
        continue;
      pairs.push_back(guests_.order[guest]);
      pairs.push_back(guests_.order[other.water]);
    }
  }

  bool in_cone(double along, double length2, double axis2) const {
    return (along > 0) & (secant2_ * along * along >= length2 * axis2);
  }

  bool is_between(Vec3 water, Vec3 axis) const {
    const Vec3 back = axis - water;
    return in_cone(dot(water, axis), norm2(water), norm2(axis)) &&
           in_cone(dot(back, axis), norm2(back), norm2(axis)) &&
           norm2(back) <= limits_.water_reach * limits_.water_reach;
  }

  // Single precision, in a loop that compilers vectorise, settles all but the closest cases.
  bool are_linked(Span<Hit> waters, Vec3 axis) const {
    const float margin = margin_, secant2 = float(secant2_);
    const float reach2 = float(limits_.water_reach * limits_.water_reach);
    const float x = float(axis.x), y = float(axis.y), z = float(axis.z), axis2 = float(norm2(axis));
    const auto& [xs, ys, zs, lengths2] = rough_;
    unsigned surely = 0, perhaps = 0;
    for (std::size_t i = 0; i < xs.size(); ++i) {
      const float along = xs[i] * x + ys[i] * y + zs[i] * z, rest = axis2 - along;
      const float back2 = rest - along + lengths2[i];
      const float excess =
          std::min(std::min(secant2 * along * std::abs(along) - lengths2[i] * axis2,
                            secant2 * rest * std::abs(rest) - back2 * axis2),
                   100 * (reach2 - back2));
      surely += excess > margin;
      perhaps += excess > -margin;
    }
    const unsigned least = limits_.least_waters, most = limits_.most_waters;
    if (perhaps < least || surely > most) return false;
    if (surely >= least && perhaps <= most) return true;
    const auto count = unsigned(std::count_if(waters.begin(), waters.end(), [&](const Hit& water) {
      return is_between(water.vector, axis);
    }));
    return count >= least && count <= most;
  }

  const Frame& frame_;
  Array<Index>& hydration_numbers_;
  const Sites& guests_;
  BallQuery near_guests_, near_waters_;
  McgLimits limits_;
  double secant2_;  // one over the square of the cosine of the angle
  float margin_;
  std::array<Array<float>, 4> rough_;  // x, y, z and squared length of the vector to each water
};

// The connected sets of the guests that pass a test.
struct GuestSets {
  DisjointSets sets;
  std::vector<Index> sizes;  // at their roots

  template <class Test>
  GuestSets(Run& run, const GuestLinks& links, Test passes)
      : sets(run, links.counts.size()), sizes(links.counts.size()) {
    run.loop(links.pairs.size() / 2, [&](std::size_t link) {
      const Index a = links.pairs[2 * link], b = links.pairs[2 * link + 1];
      if (passes(a) && passes(b)) sets.join(a, b);
    });
    for (Index guest = 0; guest < sizes.size(); ++guest) sizes[sets.root(guest)] += passes(guest);
  }
};

// One level, over the blocks of a frame.
class JoinedSets {
 public:
  double largest = 0;

  void add_block(Run& run, const GuestLinks& links, const MeasureInput& input, Index least) {
    auto passes = [&](Index guest) { return links.counts[guest] >= least; };
    auto is_own = [&](Index guest) { return passes(guest) && input.owns_guest(guest); };
    GuestSets own(run, links, is_own);
    std::map<Index, PieceJoiner<Size>::Piece> pieces;  // by root
    for (Index root = 0; root < own.sizes.size(); ++root) {
      if (own.sizes[root] > 0) pieces[root] = joiner_.start({double(own.sizes[root])});
    }
    auto end_at = [&](Index guest) {
      return PieceJoiner<Size>::End{std::uint64_t(input.block->guest_numbers[guest]), {0, 0, 0}};
    };
    for (std::size_t end = 0; end < links.pairs.size(); ++end) {
      const Index guest = links.pairs[end], other = links.pairs[end ^ 1];
      if (!is_own(guest) || !passes(other) || input.owns_guest(other)) continue;
      joiner_.link(pieces[own.sets.root(guest)], end_at(guest), end_at(other));
    }
    for (const auto& [root, piece] : pieces) joiner_.release(piece);
  }

  void finish() { joiner_.finish(); }

 private:
  struct Size {
    double guests = 0;
    bool wraps = false;

    void absorb(Size&& other, Vec3) { guests += other.guests; }
  };

  PieceJoiner<Size> joiner_{[this](Size& set) { largest = std::max(largest, set.guests); }};
};

struct JoinedMcg : Carried {
  std::array<JoinedSets, mcg_levels.size()> of_level;
  bool has_guests = false;

  void finish(Record& record) override {
    Record& out = record.object("order");
    for (std::size_t i = 0; i < mcg_levels.size(); ++i) {
      of_level[i].finish();
      const char* key = mcg_levels[i].first;
      has_guests ? out.add_count(key, of_level[i].largest) : out.set_real(key, NAN);
    }
  }
};

}  // namespace

McgLimits::McgLimits(const std::map<std::string, double>& options)
    : guest_reach(options.at("mcg_guest_cutoff")),
      water_reach(options.at("mcg_water_cutoff")),
      angle(options.at("mcg_angle")),
      least_waters(unsigned(options.at("mcg_waters"))),
      most_waters(options.count("mcg_max_waters") ? unsigned(options.at("mcg_max_waters")) : ~0u) {}

GuestLinks find_guest_links(Run& run, Neighbours& neighbours, const McgLimits& limits) {
  const Frame& frame = neighbours.frame();
  GuestLinks links{{}, Array<Index>(frame.guests.size(), 0)};
  for (std::size_t guest = 0; guest < frame.guests.size(); ++guest) {
    links.has_guests |= frame.counts_in_mcg(guest);
  }
  if (!links.has_guests) return links;
  const BallGrid &guests = neighbours.guest_grid(run), &waters = neighbours.water_grid(run);
  neighbours.hydration_numbers.assign(frame.guests.size(), no_index);
  collect(run, even_blocks(links.counts.size(), 256), links.pairs,
          [&] { return GuestLinker(frame, guests, waters, limits, neighbours.hydration_numbers); });
  for (const Index guest : links.pairs) ++links.counts[guest];
  return links;
}

void record_mcg(Run& run, const GuestLinks& links, Span<std::uint8_t> chosen, Record& out) {
  for (const auto& level : mcg_levels) {
    if (!links.has_guests) {
      out.set_real(level.first, NAN);
      continue;
    }
    const GuestSets found(run, links, [&](Index guest) {
      return links.counts[guest] >= level.second && (chosen.empty() || chosen[guest]);
    });
    out.add_count(level.first, *std::max_element(found.sizes.begin(), found.sizes.end()));
  }
}

void add_block_to_mcg(Run& run, const GuestLinks& links, const MeasureInput& input) {
  JoinedMcg& joined = input.block->whole.carry<JoinedMcg>();
  joined.has_guests |= links.has_guests;
  for (std::size_t i = 0; i < mcg_levels.size(); ++i) {
    joined.of_level[i].add_block(run, links, input, mcg_levels[i].second);
  }
}

}  // namespace cagecore
