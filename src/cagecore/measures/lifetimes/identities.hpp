// Numbers the distinct sets of waters that have made a cage, which joins the lives of each.
#pragma once

#include "cagecore/base/array.hpp"
#include "cagecore/base/digests.hpp"

namespace cagecore {

// A set is known by a 64-bit hash, so that each takes some 30 bytes.
class Identities {
 public:
  std::int64_t size() const { return std::int64_t(each_.size()); }

  static std::uint64_t hash_of(Span<Index> waters) {
    std::uint64_t hash = 0;
    for (const Index water : waters) hash += mix_bits(water + std::uint64_t{1});
    return hash;
  }

  // The former size() if they are new.
  std::int64_t number_of(std::uint64_t hash) {
    if (2 * each_.size() >= slots_.size()) {
      slots_.assign(2 * slots_.size(), no_index);
      for (Index i = 0; i < each_.size(); ++i) slot_of(each_[i].hash) = i;
    }
    Index& slot = slot_of(hash);
    if (slot == no_index) {
      slot = to_index(each_.size());
      each_.push_back({hash, -1});
    }
    return slot;
  }

  // The last frame of its latest life that has ended, or -1.
  std::int64_t& last_seen(std::int64_t identity) {
    check_stored(identity >= 0 && identity < size());
    return each_[identity].last_seen;
  }

 private:
  struct Identity {
    std::uint64_t hash;
    std::int64_t last_seen;
  };

  Index& slot_of(std::uint64_t hash) {
    std::size_t at = (hash >> 24) & (slots_.size() - 1);
    while (slots_[at] != no_index && each_[slots_[at]].hash != hash)
      at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  }

  Array<Identity> each_;
  Array<Index> slots_ = Array<Index>(64, no_index);  // open addressing
};

}  // namespace cagecore
