// Adaptive binary range coding, for bits that are mostly foreseeable. Folders hold its bits.
#pragma once

#include <cstdint>

#include "cagecore/base/array.hpp"

namespace cagecore {

// The chance that the next bit of one context is 0, in units of 2^-16.
struct BitModel {
  std::uint16_t zero = 1 << 15;

  // The last number that stands for a 0, of those from `low` to `high`.
  std::uint32_t split(std::uint32_t low, std::uint32_t high) const {
    return low + std::uint32_t(std::uint64_t{high - low} * zero >> 16);
  }
  // It moves a 32nd of the way to its end. A branch on the bit would be mispredicted.
  void learn(bool bit) {
    const unsigned flip = 0xffff * !bit, way = zero ^ flip;
    zero = std::uint16_t((way - (way >> 5)) ^ flip);
  }
};

// The two have one interface, so that one function can describe a code in both directions: each
// call is given the bit to write, which the decoder ignores, and returns the bit that was coded.
class RangeEncoder {
 public:
  explicit RangeEncoder(Array<std::uint8_t>& bytes) : bytes_(&bytes) {}

  bool operator()(BitModel& model, bool bit) {
    const std::uint32_t split = model.split(low_, high_);
    const std::uint32_t ones = 0 - std::uint32_t{bit};
    low_ += (split + 1 - low_) & ones;
    high_ = split + ((high_ - split) & ones);
    model.learn(bit);
    for (; (low_ ^ high_) >> 24 == 0; low_ <<= 8, high_ = high_ << 8 | 0xff) {
      bytes_->push_back(std::uint8_t(low_ >> 24));
    }
    return bit;
  }
  // With the zeros that a decoder reads beyond the end, the last byte lies within the range.
  void finish() { bytes_->push_back(std::uint8_t(high_ >> 24)); }

 private:
  Array<std::uint8_t>* bytes_;
  std::uint32_t low_ = 0, high_ = 0xffffffff;
};

class RangeDecoder {
 public:
  explicit RangeDecoder(Span<std::uint8_t> bytes) : bytes_(bytes) {
    for (int i = 0; i < 4; ++i) shift_in();
  }

  bool operator()(BitModel& model, bool) {
    const std::uint32_t split = model.split(low_, high_);
    const bool bit = code_ > split;
    low_ = bit ? split + 1 : low_;
    high_ = bit ? high_ : split;
    model.learn(bit);
    for (; (low_ ^ high_) >> 24 == 0; low_ <<= 8, high_ = high_ << 8 | 0xff) shift_in();
    return bit;
  }
  // Throws Damaged unless the bits so far took just its bytes.
  void finish() const { check_stored(next_ == bytes_.size() + 3); }

 private:
  void shift_in() {
    code_ = code_ << 8 | (next_ < bytes_.size() ? bytes_[next_] : 0);
    ++next_;
  }

  Span<std::uint8_t> bytes_;
  std::size_t next_ = 0;
  std::uint32_t low_ = 0, high_ = 0xffffffff, code_ = 0;
};

}  // namespace cagecore
