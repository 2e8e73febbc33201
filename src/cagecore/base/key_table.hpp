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
    size_ = 0;
    ++age_;
  }
  Index size() const { return size_; }

  // no_index if the key is absent.
  Index find(std::int64_t key) const {
    const Slot& slot = slots_[place(key)];
    return slot.age == age_ ? slot.number : no_index;
  }

  // The key's number, which is the former size() if it is new.
  Index insert(std::int64_t key) {
    if (4 * std::size_t{size_} > slots_.size()) grow();
    Slot& slot = slots_[place(key)];
    if (slot.age != age_) slot = {key, age_, size_++};
    return slot.number;
  }

 private:
  struct Slot {
    std::int64_t key = 0;
    std::uint64_t age = 0;
    Index number = 0;
  };

  std::size_t place(std::int64_t key) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = static_cast<std::uint64_t>(key) * 0x9e3779b97f4a7c15u >> 36 & mask;
    while (slots_[at].age == age_ && slots_[at].key != key) at = (at + 1) & mask;
    return at;
  }

  void grow() {
    for (const Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.age == age_) slots_[place(slot.key)] = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(256);
  std::uint64_t age_ = 1;
  Index size_ = 0;
};

}  // namespace cagecore
