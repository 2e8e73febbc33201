// The stream is a sequence of groups. Each has: one atom in full; a flag; if that is set, five bits
// that give a new length of run and change the width of a step by -1, 0 or 1; then a run of atoms,
// each as a step from the one before. The first of a run belongs before the full atom.
#include "cagecore/io/xtc.hpp"

#include <algorithm>

#include "cagecore/base/bits.hpp"
#include "cagecore/base/simd.hpp"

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

// Of the product of three numbers below 2^24.
int bits_of_product(const Triple& factors) {
  const std::uint64_t two = std::uint64_t{factors[0]} * factors[1];
  const std::uint64_t high = (two >> 24) * factors[2] + ((two & 0xffffff) * factors[2] >> 24);
  return high != 0 ? 24 + bit_length(high) : bit_length(two * factors[2]);
}

// A number of `count` bits that holds three digits, each in its own base of at most 2^24.
struct Digits {
  Digits(int the_count, const Triple& the_bases)
      : count(the_count),
        bases(the_bases),
        per_second(1.0 / bases[2]),
        per_first(1.0 / (double(bases[1]) * bases[2])) {}

  int count;
  Triple bases;
  double per_second, per_first;  // the reciprocals of those digits' place values
};

std::uint64_t reverse_bytes(std::uint64_t word) {
#ifdef CAGECORE_GNU
  return __builtin_bswap64(word);
#else
  std::uint64_t reversed = 0;
  for (int i = 0; i < 8; ++i) reversed = reversed << 8 | (word >> 8 * i & 0xff);
  return reversed;
#endif
}

class BitReader {
 public:
  explicit BitReader(std::string_view bytes)
      : bytes_(reinterpret_cast<const unsigned char*>(bytes.data())), size_(bytes.size()) {}

  std::size_t taken() const { return at_; }

  // From 1 to 32 bits, the highest first. Beyond the end there are zeros.
  std::uint32_t take(int count) { return std::uint32_t(advance(count) >> (64 - count)); }

  // The number comes lowest byte first.
  Triple take_digits(const Digits& digits) {
    // Below 2^50, a quotient that is taken in double precision is exact.
    if (digits.count > 48) return take_long_digits(digits.count, digits.bases);
    const int whole = (digits.count - 1) / 8 * 8;
    const std::uint64_t bits = advance(digits.count);
    const auto number = std::int64_t((reverse_bytes(bits) & ((std::uint64_t{1} << whole) - 1)) |
                                     bits << whole >> (64 - digits.count + whole) << whole);
    const double middle = double(number) + 0.5;
    const auto rest = std::uint32_t(std::int64_t(middle * digits.per_second));
    const auto first = std::uint32_t(std::int64_t(middle * digits.per_first));
    return {first, rest - first * digits.bases[1], std::uint32_t(number) - rest * digits.bases[2]};
  }

 private:
  // Passes `count` bits, and returns the 57 or more that started with them, from the top down.
  std::uint64_t advance(int count) {
    const std::size_t first = at_ / 8;
    const unsigned char* const b = bytes_ + std::min(first, size_);
    std::uint64_t window = 0;
    if (first + 8 <= size_) {
      using Word = std::uint64_t;
      window = Word{b[0]} << 56 | Word{b[1]} << 48 | Word{b[2]} << 40 | Word{b[3]} << 32 |
               Word{b[4]} << 24 | Word{b[5]} << 16 | Word{b[6]} << 8 | b[7];
    } else {
      for (std::size_t i = 0; i < 8; ++i) window = window << 8 | (first + i < size_ ? b[i] : 0);
    }
    return window << std::exchange(at_, at_ + count) % 8;
  }

  Triple take_long_digits(int count, const Triple& bases) {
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

  // From 1 to 32 bits, as whole bytes from the lowest up, and then what is left.
  std::uint32_t take_bytes(int count) {
    const int whole = (count - 1) / 8 * 8, left = count - whole;
    const std::uint32_t bits = take(count), bytes = bits >> left << (24 - whole);
    const std::uint32_t reversed = bytes >> 16 | (bytes & 0xff00) | (bytes & 0xff) << 16;
    return reversed | (bits & ((1u << left) - 1)) << whole;
  }

  const unsigned char* bytes_;
  std::size_t size_, at_ = 0;
};

Array<Vec3> decode(std::string_view bytes, std::size_t n_atoms, const XtcPacking& packing) {
  // Sums are unsigned, since those of a damaged frame may overflow.
  Triple lowest{}, sizes{};
  for (int axis = 0; axis < 3; ++axis) {
    lowest[axis] = static_cast<std::uint32_t>(packing.lowest[axis]);
    sizes[axis] = static_cast<std::uint32_t>(packing.highest[axis]) - lowest[axis] + 1;
    if (sizes[axis] == 0) refuse();
  }
  if (n_atoms / 4 > bytes.size()) refuse();
  // An atom's three numbers are packed as one, unless one of them needs over 24 bits.
  const int full_bits = (sizes[0] | sizes[1] | sizes[2]) >> 24 ? 0 : bits_of_product(sizes);
  const float unit = 1 / packing.precision;
  auto to_point = [unit](const Triple& atom) {
    auto along = [&](int axis) -> double {
      return float(static_cast<std::int32_t>(atom[axis])) * unit;
    };
    return Vec3{along(0), along(1), along(2)} * 10;
  };

  const Digits full(full_bits, sizes);
  static const std::vector<Digits> steps = [] {
    std::vector<Digits> each;
    for (const std::uint32_t size : step_sizes) {
      each.emplace_back(fewest_bits + int(each.size()), Triple{size, size, size});
    }
    return each;
  }();

  Array<Vec3> points(n_atoms);
  BitReader bits(bytes);
  int small_bits = packing.small_bits;
  for (std::size_t next = 0, run = 0; next < n_atoms; next += 1 + run) {
    if (small_bits < fewest_bits || small_bits > most_bits) refuse();
    Triple atom = full_bits > 0 ? bits.take_digits(full) : Triple{};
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
    const Digits small = steps[small_bits - fewest_bits];
    for (std::size_t i = 0; i < run; ++i) {
      const Triple step = bits.take_digits(small);
      for (int axis = 0; axis < 3; ++axis) atom[axis] += step[axis] - small.bases[0] / 2;
      points[next + i + (i > 0)] = to_point(atom);
    }
    small_bits += widening;
  }
  if (bits.taken() > 8 * bytes.size() || bits.taken() + 32 <= 8 * bytes.size()) refuse();
  return points;
}

}  // namespace

Array<Vec3> decode_xtc(std::string_view bytes, std::size_t n_atoms, const XtcPacking& packing) {
  Array<Vec3> points;
  with_best_simd([&] { points = decode(bytes, n_atoms, packing); });
  return points;
}

}  // namespace cagecore
