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
        whole((count - 1) / 8 * 8 % 64),
        whole_bytes((std::uint64_t{1} << whole) - 1),
        rest((std::uint64_t{1} << count % 64) - 1 - whole_bytes),
        bases(the_bases),
        per_second(1.0 / bases[2]),
        per_first(1.0 / (double(bases[1]) * bases[2])) {}

  int count, whole;                 // the latter are the bits in all bytes but the last
  std::uint64_t whole_bytes, rest;  // masks of those and of the others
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

// The most bytes that a group can have, and the eight that a read takes.
constexpr std::size_t longest_group = 128;
constexpr std::size_t longest_run = 10;

// It checks no bounds.
class BitReader {
 public:
  BitReader(const char* bytes, std::size_t at)
      : bytes_(reinterpret_cast<const unsigned char*>(bytes)), at_(at) {}

  std::size_t taken() const { return at_; }

  // From 1 to 32 bits, the highest first.
  std::uint32_t take(int count) { return std::uint32_t(advance(count) >> (64 - count)); }

  // The number comes lowest byte first. Below 2^50, a quotient in double precision is exact.
  template <bool is_short>
  Triple take_digits(const Digits& digits) {
    if (!is_short && digits.count > most_short) return take_long_digits(digits.count, digits.bases);
    const std::uint64_t bits = advance(digits.count);
    const auto number = std::int64_t((reverse_bytes(bits) & digits.whole_bytes) |
                                     (bits >> (64 - digits.count) << digits.whole & digits.rest));
    const double middle = double(number) + 0.5;
    const auto rest = std::uint32_t(std::int64_t(middle * digits.per_second));
    const auto first = std::uint32_t(std::int64_t(middle * digits.per_first));
    return {first, rest - first * digits.bases[1], std::uint32_t(number) - rest * digits.bases[2]};
  }
  static constexpr int most_short = 48;

 private:
  // Passes `count` bits, and returns the 57 or more that started with them, from the top down.
  std::uint64_t advance(int count) {
    using Word = std::uint64_t;
    const unsigned char* const b = bytes_ + at_ / 8;
    const Word window = Word{b[0]} << 56 | Word{b[1]} << 48 | Word{b[2]} << 40 | Word{b[3]} << 32 |
                        Word{b[4]} << 24 | Word{b[5]} << 16 | Word{b[6]} << 8 | b[7];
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
  std::size_t at_;
};

// A frame's stream, as whole numbers. Sums are unsigned, since a damaged frame's may overflow.
class GroupReader {
 public:
  explicit GroupReader(const XtcPacking& packing)
      : full_(digits_of(packing)), small_bits_(packing.small_bits) {
    std::copy_n(&packing.lowest[0], 3, lowest_.begin());
  }

  // Reads groups until it has `wanted` atoms or has passed the bit `stop`, and returns how many it
  // has. There are no more than `most`.
  std::size_t read(BitReader& stream, std::size_t stop, Triple* atoms, std::size_t wanted,
                   std::size_t most) {
    static const std::vector<Digits> steps = [] {
      std::vector<Digits> each;
      for (const std::uint32_t size : step_sizes) {
        each.emplace_back(fewest_bits + int(each.size()), Triple{size, size, size});
      }
      return each;
    }();
    std::size_t count = 0;
    with_best_simd([&, atoms, table = steps.data()] {
      BitReader bits = stream;
      GroupReader self = *this;
      Triple* next = atoms;
      while (next < atoms + wanted && bits.taken() <= stop) {
        if (self.small_bits_ < fewest_bits || self.small_bits_ > most_bits) refuse();
        next = self.read_group(bits, table[self.small_bits_ - fewest_bits], next);
      }
      stream = bits, *this = self, count = next - atoms;
    });
    if (count > most) refuse();
    return count;
  }

 private:
  // An atom's three numbers are packed as one, unless one of them needs over 24 bits.
  static Digits digits_of(const XtcPacking& packing) {
    Triple sizes{};
    for (int axis = 0; axis < 3; ++axis) {
      sizes[axis] = std::uint32_t(packing.highest[axis]) - std::uint32_t(packing.lowest[axis]) + 1;
      if (sizes[axis] == 0) refuse();
    }
    return {(sizes[0] | sizes[1] | sizes[2]) >> 24 ? 0 : bits_of_product(sizes), sizes};
  }

  Triple* read_group(BitReader& bits, const Digits& small, Triple* next) {
    Triple atom = full_.count > 0 ? bits.take_digits<false>(full_) : Triple{};
    for (int axis = 0; axis < 3; ++axis) {
      atom[axis] +=
          lowest_[axis] + (full_.count > 0 ? 0 : bits.take(bit_length(full_.bases[axis])));
    }
    if (bits.take(1)) {
      const std::uint32_t code = bits.take(5);
      run_ = code / 3;
      small_bits_ += static_cast<int>(code % 3) - 1;
    }
    next[run_ > 0] = atom;
    auto take_run = [&, step = small](auto is_short) {
      for (std::size_t i = 0; i < run_; ++i) {
        const Triple digits = bits.take_digits<is_short>(step);
        for (int axis = 0; axis < 3; ++axis) atom[axis] += digits[axis] - step.bases[0] / 2;
        next[i + (i > 0)] = atom;
      }
    };
    small.count <= BitReader::most_short ? take_run(std::true_type()) : take_run(std::false_type());
    return next + 1 + run_;
  }

  Digits full_;
  Triple lowest_{};
  int small_bits_;
  std::size_t run_ = 0;
};

}  // namespace

Array<Vec3> decode_xtc(std::string_view bytes, std::size_t n_atoms, const XtcPacking& packing) {
  GroupReader groups(packing);
  if (n_atoms / 4 > bytes.size()) refuse();
  Array<Vec3> points(n_atoms);
  std::size_t done = 0;
  // Reads the groups that start up to the bit `stop`.
  auto decode = [&](BitReader& bits, std::size_t stop) {
    constexpr std::size_t at_once = 512;
    Triple atoms[at_once + longest_run];
    while (done < n_atoms && bits.taken() <= stop) {
      const std::size_t left = n_atoms - done;
      const std::size_t count = groups.read(bits, stop, atoms, std::min(left, at_once), left);
      with_best_simd([&, unit = 1 / packing.precision, out = &points[done].x] {
        const auto* const numbers = reinterpret_cast<const std::int32_t*>(atoms);
        for (std::size_t i = 0; i < 3 * count; ++i) out[i] = double(float(numbers[i]) * unit) * 10;
      });
      done += count;
    }
  };
  // The end of the stream is read from a copy, with zeros after it.
  const std::size_t body = bytes.size() - std::min(bytes.size(), longest_group);
  BitReader bits(bytes.data(), 0);
  if (body > 0) decode(bits, 8 * body);
  if (done == n_atoms && bits.taken() < 8 * body) refuse();
  char tail[2 * longest_group + 1] = {};
  const std::size_t n_bits = 8 * bytes.copy(tail, longest_group, body);
  bits = {tail, bits.taken() - 8 * body};
  decode(bits, n_bits);
  if (done < n_atoms || bits.taken() > n_bits || bits.taken() + 32 <= n_bits) refuse();
  return points;
}

}  // namespace cagecore
