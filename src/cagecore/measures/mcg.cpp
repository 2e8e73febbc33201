#include "cagecore/measures/mcg.hpp"

#include "cagecore/base/simd.hpp"
#include "cagecore/blocks/pieces.hpp"
#include "cagecore/geometry/pair_sweep.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"

namespace cagecore {
namespace {

// Each order parameter's key, and the links that it asks of a guest.
constexpr std::array<std::pair<const char*, Index>, 2> mcg_levels{{{"mcg", 1}, {"mcg3", 3}}};

// Lists the pairs of guests that have enough waters between them.
class GuestLinker {
 public:
  GuestLinker(const Frame& frame, const RoughGrid& guests, const RoughGrid& waters,
              const McgLimits& limits, Array<Index>& hydration_numbers)
      : frame_(frame),
        hydration_numbers_(hydration_numbers),
        guests_(guests.sites()),
        guest_pairs_(guests, limits.guest_reach),
        near_waters_(waters),
        limits_(limits),
        // Rounded, so that it is exactly 2 at 45°, where many waters of a crystal lie.
        secant2_(std::round(1e12 / (cos_degrees(limits.angle) * cos_degrees(limits.angle))) / 1e12),
        rounding_(waters.margin(limits.water_reach)) {
    // Some ten times the rounding of the largest term, and the most that a water's can move it.
    const double length = std::max({limits.guest_reach, limits.water_reach, 9.0});
    margin_ = float(4e-6 * secant2_ * std::pow(length, 4) +
                    rounding_ * (4 * (secant2_ + 1) * std::pow(length, 3) + 400 * length));
  }

  void operator()(Index begin, Index end, Array<Index>& links) {
    guest_pairs_(begin, end,
                 [&](Span<Pair> pairs) { with_best_simd([&] { link(pairs, links); }); });
  }

 private:
  using Hit = BallQuery::Hit;

  void link(Span<Pair> pairs, Array<Index>& links) {
    std::size_t size = links.size();
    links.resize(size + 2 * pairs.size());
    Index latest = no_index;
    for (const auto [from, to, shift] : pairs) {
      const Vec3 axis = guests_.vector(from, to, shift);
      const Index one = links[size] = guests_.order[from],
                  other = links[size + 1] = guests_.order[to];
      if (norm2(axis) > limits_.guest_reach * limits_.guest_reach || !frame_.counts_in_mcg(one) ||
          !frame_.counts_in_mcg(other)) {
        continue;
      }
      if (std::exchange(latest, from) != from) find_waters(from);
      size += 2 * (waters_.count >= limits_.least_waters && are_linked(from, axis));
    }
    links.resize(size);
  }

  // The guest's hydration number comes with them, unless rounding leaves it in doubt.
  void find_waters(Index guest) {
    waters_ = near_waters_.roughly(guests_.positions[guest], limits_.water_reach);
    lengths2_.resize((waters_.count + RoughColumns::lanes - 1) & -RoughColumns::lanes);
    constexpr double radius = Neighbours::hydration_radius;
    const auto inner = float((radius - rounding_) * (radius - rounding_)),
               outer = float((radius + rounding_) * (radius + rounding_));
    unsigned surely = 0, perhaps = 0;
    for (std::size_t i = 0; i < lengths2_.size(); ++i) {
      const RoughPoint water = waters_.vectors[i];
      const float length2 = lengths2_[i] =
          water.x * water.x + water.y * water.y + water.z * water.z;
      surely += length2 < inner;
      perhaps += length2 < outer;
    }
    if (limits_.water_reach >= radius && surely == perhaps) {
      hydration_numbers_[guests_.order[guest]] = surely;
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
  bool are_linked(Index guest, Vec3 axis) {
    const float margin = margin_, secant2 = float(secant2_);
    const float reach2 = float(limits_.water_reach * limits_.water_reach);
    const auto [x, y, z] = RoughPoint::of(-axis);
    const auto axis2 = float(norm2(axis));
    const auto [xs, ys, zs] = waters_.vectors;
    const float* const lengths2 = lengths2_.data();
    unsigned surely = 0, perhaps = 0;
    for (std::size_t i = 0; i < (lengths2_.size() & -RoughColumns::lanes); ++i) {
      const float along = xs[i] * x + ys[i] * y + zs[i] * z, rest = axis2 - along;
      const float back2 = rest - along + lengths2[i];
      const float excess =
          std::min(std::min(secant2 * along * std::abs(along) - lengths2[i] * axis2,
                            secant2 * rest * std::abs(rest) - back2 * axis2),
                   100 * (reach2 - std::max(back2, lengths2[i])));
      surely += excess > margin;
      perhaps += excess > -margin;
    }
    const unsigned least = limits_.least_waters, most = limits_.most_waters;
    if (((surely >= least) == (perhaps >= least)) & ((surely <= most) == (perhaps <= most))) {
      return (surely >= least) & (surely <= most);
    }
    const Span<Hit> waters = near_waters_(guests_.positions[guest], limits_.water_reach);
    const auto count = unsigned(std::count_if(waters.begin(), waters.end(), [&](const Hit& water) {
      return is_between(water.vector, axis);
    }));
    return count >= least && count <= most;
  }

  const Frame& frame_;
  Array<Index>& hydration_numbers_;
  const Sites& guests_;
  PairSweep guest_pairs_;
  BallQuery near_waters_;
  McgLimits limits_;
  double secant2_;   // one over the square of the cosine of the angle
  double rounding_;  // of the vector to a water
  float margin_;
  BallQuery::RoughHits waters_{};  // round one guest
  Array<float> lengths2_;          // of their vectors
};

// The connected sets of the guests that pass a test.
struct GuestSets {
  DisjointSets sets;
  Array<Index> sizes;  // at their roots

  template <class Test>
  GuestSets(Run& run, const GuestLinks& links, Test passes)
      : sets(run, links.counts.size()), sizes(links.counts.size(), 0) {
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
  const RoughGrid *guests = &neighbours.guest_grid(run), &waters = neighbours.water_grid(run);
  std::optional<CellList> wider_cells;
  std::optional<RoughGrid> wider_grid;
  if (limits.guest_reach > guests->cells().reach()) {
    guests = &wider_grid.emplace(
        run, wider_cells.emplace(run, frame.guests, frame.box, limits.guest_reach));
  }
  neighbours.hydration_numbers.resize(frame.guests.size(), no_index);
  collect_runs(run, even_blocks(links.counts.size(), 256), links.pairs, [&] {
    return GuestLinker(frame, *guests, waters, limits, neighbours.hydration_numbers);
  });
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
