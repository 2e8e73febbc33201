// The stream is a sequence of groups. Each has: one atom in full; a flag; if that is set, five bits
// that give a new length of run and change the width of a step by -1, 0 or 1; then a run of atoms,
// each as a step from the one before. The first of a run belongs before the full atom.
#include "cagecore/io/xtc.hpp"

#include <algorithm>

namespace cagecore {
namespace {

using Triple = std::array<std::uint32_t, 3>;

// The number of values that a step has along each axis, for steps of 9 to 72 bits. These are about
// the cube roots of the powers of two, but the format fixes them, slips included.
constexpr int fewest_bits = 9, most_bits = 72;
constexpr std::uint32_t step_sizes[most_bits - fewest_bits + 1] = {
    8,       10,       12,       16,      20,      25,      32,      40,      50,      64,
    80,      101,      128,      161,     203,     256,     322,     406,     512,     645,
    812,     1024,     1290,     1625,    2048,    2580,    3250,    4096,    5060,    6501,
    8192,    10321,    13003,    16384,   20642,   26007,   32768,   41285,   52015,   65536,
    82570,   104031,   131072,   165140,  208063,  262144,  330280,  416127,  524287,  660561,
    832255,  1048576,  1321122,  1664510, 2097152, 2642245, 3329021, 4194304, 5284491, 6658042,
    8388607, 10568983, 13316085, 16777216};

[[noreturn]] void refuse() { throw Error("its compressed positions do not add up"); }

int bit_length(std::uint64_t value) {
  int bits = 0;
  for (; value != 0; value >>= 1) ++bits;
  return bits;
}

// Of the product of three numbers below 2^24.
int bit_length(const Triple& factors) {
  const std::uint64_t two = std::uint64_t{factors[0]} * factors[1];
  const std::uint64_t high = (two >> 24) * factors[2] + ((two & 0xffffff) * factors[2] >> 24);
  return high != 0 ? 24 + bit_length(high) : bit_length(two * factors[2]);
}

class BitReader {
 public:
  explicit BitReader(std::string_view bytes) : bytes_(bytes) {}

  std::size_t taken() const { return at_; }

  // Up to 32 bits, the highest first. Beyond the end there are zeros.
  std::uint32_t take(int count) {
    const std::size_t first = at_ / 8;
    auto byte = [&](std::size_t i) { return std::uint64_t{static_cast<unsigned char>(bytes_[i])}; };
    std::uint64_t window = 0;
    if (first + 5 <= bytes_.size()) {
      for (std::size_t i = first; i < first + 5; ++i) window = window << 8 | byte(i);
    } else {
      for (std::size_t i = first; i < first + 5; ++i)
        window = window << 8 | (i < bytes_.size() ? byte(i) : 0);
    }
    const int below = 40 - static_cast<int>(at_ % 8) - count;
    at_ += count;
    return static_cast<std::uint32_t>(window >> below & ((std::uint64_t{1} << count) - 1));
  }

  // Three digits, each in its own base of at most 2^24, of a number that comes lowest byte first.
  Triple take_digits(int count, const Triple& bases) {
    if (count <= 32) {
      const std::uint32_t number = take_bytes(count), rest = number / bases[2];
      return {rest / bases[1], rest % bases[1], number % bases[2]};
    }
    std::uint64_t low = take_bytes(32), high = take_bytes(std::min(count - 32, 32));
    if (count > 64) high |= std::uint64_t{take_bytes(count - 64)} << 32;
    Triple digits{};
    for (const int axis : {2, 1}) {
      low |= high % bases[axis] << 32;
      high /= bases[axis];
      digits[axis] = static_cast<std::uint32_t>(low % bases[axis]);
      low /= bases[axis];
    }
    digits[0] = static_cast<std::uint32_t>(low);
    return digits;
  }

 private:
  // From 1 to 32 bits, as whole bytes from the lowest up, and then what is left.
  std::uint32_t take_bytes(int count) {
    const int whole = (count - 1) / 8 * 8, left = count - whole;
    const std::uint32_t bits = take(count), bytes = bits >> left << (24 - whole);
    const std::uint32_t reversed = bytes >> 16 | (bytes & 0xff00) | (bytes & 0xff) << 16;
    return reversed | (bits & ((1u << left) - 1)) << whole;
  }

  std::string_view bytes_;
  std::size_t at_ = 0;
};

}  // namespace

Array<Vec3> decode_xtc(std::string_view bytes, std::size_t n_atoms, const XtcPacking& packing) {
  // Sums are unsigned, since those of a damaged frame may overflow.
  Triple lowest{}, sizes{};
  for (int axis = 0; axis < 3; ++axis) {
    lowest[axis] = static_cast<std::uint32_t>(packing.lowest[axis]);
    sizes[axis] = static_cast<std::uint32_t>(packing.highest[axis]) - lowest[axis] + 1;
    if (sizes[axis] == 0) refuse();
  }
  if (n_atoms / 4 > bytes.size()) refuse();
  // An atom's three numbers are packed as one, unless one of them needs over 24 bits.
  const int full_bits = (sizes[0] | sizes[1] | sizes[2]) >> 24 ? 0 : bit_length(sizes);
  const float unit = 1 / packing.precision;
  auto to_point = [unit](const Triple& atom) {
    auto along = [&](int axis) -> double {
      return float(static_cast<std::int32_t>(atom[axis])) * unit;
    };
    return Vec3{along(0), along(1), along(2)} * 10;
  };

  Array<Vec3> points(n_atoms);
  BitReader bits(bytes);
  int small_bits = packing.small_bits;
  for (std::size_t next = 0, run = 0; next < n_atoms; next += 1 + run) {
    if (small_bits < fewest_bits || small_bits > most_bits) refuse();
    Triple atom = full_bits > 0 ? bits.take_digits(full_bits, sizes) : Triple{};
    for (int axis = 0; axis < 3; ++axis) {
      atom[axis] += lowest[axis] + (full_bits > 0 ? 0 : bits.take(bit_length(sizes[axis])));
    }
    int widening = 0;
    if (bits.take(1)) {
      const std::uint32_t code = bits.take(5);
      run = code / 3;
      widening = static_cast<int>(code % 3) - 1;
    }
    if (run >= n_atoms - next) refuse();
    points[next + (run > 0)] = to_point(atom);
    const std::uint32_t size = step_sizes[small_bits - fewest_bits];
    for (std::size_t i = 0; i < run; ++i) {
      const Triple step = bits.take_digits(small_bits, {size, size, size});
      for (int axis = 0; axis < 3; ++axis) atom[axis] += step[axis] - size / 2;
      points[next + i + (i > 0)] = to_point(atom);
    }
    small_bits += widening;
  }
  if (bits.taken() > 8 * bytes.size() || bits.taken() + 32 <= 8 * bytes.size()) refuse();
  return points;
}

}  // namespace cagecore
