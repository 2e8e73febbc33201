#include "cagecore/measures/lifetimes/survival.hpp"

#include <bitset>

#include "cagecore/base/simd.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// Calls visit(word, its bits) for the frames from `first` up to `stop`, in a set with a bit each.
template <class Visit>
void for_each_word(std::size_t first, std::size_t stop, Visit visit) {
  std::uint64_t bits = ~std::uint64_t{0} << first % 64;
  for (std::size_t word = first / 64; word < stop / 64; ++word) {
    visit(word, std::exchange(bits, ~std::uint64_t{0}));
  }
  visit(stop / 64, bits & ((std::uint64_t{1} << stop % 64) - 1));
}

}  // namespace

void Survival::add(Span<Life> lives) {
  for (const Life& life : lives) {
    lives_.push_back(
        {Index(life.identity), Index(life.label), Index(life.first), Index(life.last + 1)});
  }
}

Array<double> Survival::sums(const Clock& clock, std::size_t n_labels,
                             Span<std::int64_t> lags) const {
  std::size_t n_identities = 0;
  for (const Stretch& life : lives_) {
    check_stored(life.label < n_labels && life.first < life.stop && life.stop <= clock.size());
    n_identities = std::max(n_identities, life.identity + std::size_t{1});
  }
  Run run;
  const auto by_identity = group_by_row<Index>(
      run, n_identities, lives_.size(), [&](Index i, auto visit) { visit(lives_[i].identity, i); });
  Array<std::int64_t> sums(n_labels * lags.size() * 3, 0);
  Array<std::uint64_t> present(clock.size() / 64 + 1, 0);  // the frames of one identity
  auto add_origins = [&](Stretch life) {
    const std::int64_t end = clock.end_of_stretch(life.first);
    std::int64_t* out = &sums[life.label * lags.size() * 3];
    for (const std::int64_t lag : lags) {
      // The frames that its origins lead to.
      const std::int64_t from = life.first + lag, to = std::min(life.stop + lag, end);
      if (from >= to) break;  // the lags ascend
      std::int64_t n_present = 0;
      for_each_word(from, to, [&](std::size_t word, std::uint64_t bits) {
        n_present += std::bitset<64>(present[word] & bits).count();
      });
      out[0] += to - from;
      out[1] += std::max<std::int64_t>(life.stop - from, 0);
      out[2] += n_present;
      out += 3;
    }
  };
  with_best_simd([&] {
    for (std::size_t identity = 0; identity < n_identities; ++identity) {
      auto mark = [&](auto change) {
        for (const Index i : by_identity[identity]) {
          for_each_word(lives_[i].first, lives_[i].stop, change);
        }
      };
      mark([&](std::size_t word, std::uint64_t bits) { present[word] |= bits; });
      for (const Index i : by_identity[identity]) add_origins(lives_[i]);
      mark([&](std::size_t word, std::uint64_t) { present[word] = 0; });
    }
  });
  return {sums.begin(), sums.end()};
}

}  // namespace cagecore
