// Many short strings in one piece of memory.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>
#include <string_view>

#include "cagecore/base/array.hpp"
#include "cagecore/base/digests.hpp"

namespace cagecore {

class Strings {
 public:
  std::size_t size() const { return ends_.size(); }
  std::string_view operator[](std::size_t i) const {
    const std::size_t start = i == 0 ? 0 : ends_[i - 1];
    return {letters_.data() + start, ends_[i] - start};
  }
  std::string_view joined() const { return letters_; }
  void reserve(std::size_t count, std::size_t n_letters) {
    ends_.reserve(count);
    letters_.reserve(n_letters);
  }
  void push_back(std::string_view text) { ends_.push_back(to_index(letters_.append(text).size())); }

 private:
  std::string letters_;
  Array<Index> ends_;
};

// For tables in memory, and never stored.
inline std::uint64_t hash_text(std::string_view text) {
  std::uint64_t hash = text.size(), word;
  if (text.size() < sizeof word) {
    for (const char letter : text) hash = hash << 8 | std::uint8_t(letter);
    return mix_bits(hash);
  }
  for (std::size_t i = 0; i < text.size(); i += sizeof word) {
    std::memcpy(&word, &text[std::min(i, text.size() - sizeof word)], sizeof word);
    hash = mix_bits(hash ^ word);
  }
  return hash;
}

}  // namespace cagecore
