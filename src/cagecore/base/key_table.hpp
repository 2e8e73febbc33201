// Numbers the keys of one small set, such as the vertices of a cage, in the order they are met.
#pragma once

#include <cstdint>
#include <vector>

#include "cagecore/base/array.hpp"

namespace cagecore {

// Meant to be cleared and used again, which costs nothing.
class KeyTable {
 public:
  void clear() {
    first_ += size_;
    size_ = 0;
  }
  Index size() const { return size_; }

  // no_index if the key is absent.
  Index find(std::int64_t key) const {
    const Slot& slot = *place(slots_.data(), mask_, first_, key);
    return slot.serial >= first_ ? static_cast<Index>(slot.serial - first_) : no_index;
  }

  // The key's number, which is the former size() if it is new.
  Index insert(std::int64_t key) {
    Index number = 0;
    insert_each(1, [key](std::size_t) { return key; }, [&](std::size_t, Index n) { number = n; });
    return number;
  }

  // Inserts key_of(i) for each i below `count`, and calls visit(i, its number). Whether a key is
  // new is a toss-up, so nothing here branches on it.
  template <class KeyOf, class Visit>
  void insert_each(std::size_t count, KeyOf key_of, Visit visit) {
    while (4 * (size_ + count) > mask_) grow();
    Slot* const slots = slots_.data();
    const std::uint64_t mask = mask_, first = first_;
    std::uint64_t next = first + size_;
    for (std::size_t i = 0; i < count; ++i) {
      const std::int64_t key = key_of(i);
      Slot& slot = *place(slots, mask, first, key);
      const bool is_new = slot.serial < first;
      const std::uint64_t serial = slot.serial ^ ((slot.serial ^ next) & -std::uint64_t{is_new});
      slot = {key, serial};
      next += is_new;
      visit(i, static_cast<Index>(serial - first));
    }
    size_ = static_cast<Index>(next - first);
  }

 private:
  // Serial numbers run on from one set to the next, so those of earlier sets mark free slots.
  struct Slot {
    std::int64_t key;
    std::uint64_t serial;
  };

  template <class AnySlot>
  static AnySlot* place(AnySlot* slots, std::uint64_t mask, std::uint64_t first, std::int64_t key) {
    // Keys that are close in their high part share cache lines, and so do the sets that follow.
    std::uint64_t at = (static_cast<std::uint64_t>(key) * (1 + (37 << 16)) >> 16) & mask;
    while (((slots[at].key ^ key) & -std::int64_t{slots[at].serial >= first}) != 0)
      at = (at + 389) & mask;
    return slots + at;
  }

  void grow() {
    mask_ = 4 * mask_ + 3;
    for (const Slot& slot : std::exchange(slots_, Array<Slot>(mask_ + 1, {}))) {
      if (slot.serial >= first_) *place(slots_.data(), mask_, first_, slot.key) = slot;
    }
  }

  std::uint64_t mask_ = 1023, first_ = 1;
  Array<Slot> slots_ = Array<Slot>(mask_ + 1, {});
  Index size_ = 0;
};

}  // namespace cagecore
