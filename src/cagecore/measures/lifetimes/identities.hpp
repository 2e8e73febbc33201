// Numbers the distinct sets of waters that have made a cage, which joins the lives of each.
#pragma once

#include <unordered_map>

#include "cagecore/base/array.hpp"
#include "cagecore/base/digests.hpp"

namespace cagecore {

// A set is known by a 64-bit hash, so that each takes some 50 bytes.
class Identities {
 public:
  std::int64_t size() const { return std::int64_t(last_seen_.size()); }

  static std::uint64_t hash_of(Span<Index> waters) {
    std::uint64_t hash = 0;
    for (const Index water : waters) hash += mix_bits(water + std::uint64_t{1});
    return hash;
  }

  // The former size() if they are new.
  std::int64_t number_of(std::uint64_t hash) {
    const auto [entry, is_new] = numbers_.try_emplace(hash, size());
    if (is_new) last_seen_.push_back(-1);
    return entry->second;
  }

  // The last frame of its latest life that has ended, or -1.
  std::int64_t& last_seen(std::int64_t identity) {
    check_stored(identity >= 0 && identity < size());
    return last_seen_[identity];
  }

 private:
  std::unordered_map<std::uint64_t, std::int64_t> numbers_;
  Array<std::int64_t> last_seen_;
};

}  // namespace cagecore
