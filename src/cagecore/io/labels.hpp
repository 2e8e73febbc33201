// The distinct labels of a file's atoms, such as "SOL     OW" or "2", each kept once.
#pragma once

#include <array>
#include <cstring>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/base/simd.hpp"

namespace cagecore {

class Labels {
 public:
  CAGECORE_RARE Index number(std::string_view label) {
    const std::lock_guard<std::mutex> lock(mutex_);
    const auto [entry, is_new] = numbers_.try_emplace(std::string(label), to_index(texts_.size()));
    if (is_new) texts_.push_back(entry->first);
    return entry->second;
  }
  const std::vector<std::string>& texts() const { return texts_; }

 private:
  std::mutex mutex_;
  std::unordered_map<std::string, Index> numbers_;
  std::vector<std::string> texts_;
};

// One thread's memory of recent short labels, which spares it the lock and the string.
class LabelCache {
 public:
  explicit LabelCache(Labels& labels) : labels_(labels) {}

  Index number(std::string_view label) {
    const std::size_t size = label.size();
    if (size > 16) return labels_.number(label);
    std::uint64_t head = 0, tail = 0;
    if (size >= 8) {
      std::memcpy(&head, label.data(), 8);
      std::memcpy(&tail, label.data() + size - 8, 8);
    } else {
      for (const char c : label) head = head << 8 | static_cast<unsigned char>(c);
    }
    Entry& entry = entries_[(head * 0x9e3779b97f4a7c15u + tail) * 0xc2b2ae3d27d4eb4fu >> 56];
    if (entry.head != head || entry.tail != tail || entry.size != size) {
      entry = {head, tail, static_cast<Index>(size), labels_.number(label)};
    }
    return entry.number;
  }

 private:
  struct Entry {
    std::uint64_t head = 0, tail = 0;
    Index size = no_index, number = 0;
  };

  Labels& labels_;
  std::array<Entry, 256> entries_{};
};

}  // namespace cagecore
