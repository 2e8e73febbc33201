#include "cagecore/measures/lifetimes/survival.hpp"

#include <algorithm>

namespace cagecore {

void Survival::add(Span<Life> lives) {
  for (const Life& life : lives) {
    lives_.push_back(
        {Index(life.identity), Index(life.label), Index(life.first), Index(life.last + 1)});
  }
}

Array<double> Survival::sums(const Clock& clock, std::size_t n_labels, Span<std::int64_t> lags) {
  std::sort(lives_.begin(), lives_.end(), [](const Stretch& a, const Stretch& b) {
    return std::pair(a.identity, a.first) < std::pair(b.identity, b.first);
  });
  Array<double> sums(n_labels * lags.size() * 3, 0.0);
  for (auto life = lives_.begin(), others_end = life; life != lives_.end(); ++life) {
    check_stored(life->label < n_labels);
    while (others_end != lives_.end() && others_end->identity <= life->identity) ++others_end;
    const std::int64_t end = clock.end_of_stretch(life->first);
    double* out = &sums[life->label * lags.size() * 3];
    auto later = life;  // the lags ascend
    for (const std::int64_t lag : lags) {
      // The frames that its origins lead to.
      std::int64_t from = life->first + lag;
      const std::int64_t to = std::min(life->stop + lag, end);
      out[0] += std::max<std::int64_t>(to - from, 0);
      out[1] += std::max<std::int64_t>(life->stop - from, 0);
      if (later != others_end && later->stop <= from) {
        later = std::partition_point(later, others_end,
                                     [&](const Stretch& one) { return one.stop <= from; });
      }
      for (auto next = later; next != others_end && next->first < to; ++next) {
        const std::int64_t stop = std::min<std::int64_t>(next->stop, to);
        out[2] += std::max<std::int64_t>(stop - std::max<std::int64_t>(next->first, from), 0);
        from = std::max(from, stop);
      }
      out += 3;
    }
  }
  return sums;
}

}  // namespace cagecore
