#include "cagecore/io/rice.hpp"

#include <algorithm>

#include "cagecore/base/bits.hpp"
#include "cagecore/base/simd.hpp"

namespace cagecore {
namespace {

// Each block has its own number of low bits, so that a water that is wrapped round the box costs
// only its neighbours in the list.
constexpr std::size_t block_length = 16;
constexpr int header_bits = 6, max_low_bits = 55;
// The quotients of a block sum to under twice its length.
constexpr std::size_t most_bytes_per_block =
    1 + (block_length * (max_low_bits + 3) + header_bits) / 8;

// 0, -1, 1, -2 as 0, 1, 2, 3.
std::uint64_t zigzag(std::uint64_t value) { return value << 1 ^ (0 - (value >> 63)); }
std::uint64_t unzigzag(std::uint64_t code) { return code >> 1 ^ (0 - (code & 1)); }

std::uint64_t low_part(std::uint64_t bits, int count) {
  return bits & ((std::uint64_t{1} << count) - 1);
}

// Lowest bit first. It writes up to eight bytes beyond its end.
struct BitWriter {
  std::uint8_t* next;
  std::uint64_t waiting = 0;
  int n_waiting = 0;

  // Up to 56 bits.
  void put(std::uint64_t bits, int count) {
    const std::uint64_t word = waiting | bits << n_waiting;
    const int total = n_waiting + count;
    std::uint8_t* const out = next;
    for (int i = 0; i < 8; ++i) out[i] = static_cast<std::uint8_t>(word >> 8 * i);
    *this = {out + (total >> 3), word >> (total & 56), total & 7};
  }
};

// The 56 or more bits from one on. Beyond the end there are zeros.
std::uint64_t peek(Span<std::uint8_t> bytes, std::size_t bit) {
  const std::size_t first = bit / 8;
  std::uint64_t word = 0;
  auto add = [&](std::size_t i) { word |= std::uint64_t{bytes[first + i]} << 8 * i; };
  if (first + 8 <= bytes.size()) {
    for (std::size_t i = 0; i < 8; ++i) add(i);
  } else {
    for (std::size_t i = 0; first + i < bytes.size(); ++i) add(i);
  }
  return word >> bit % 8;
}

// A whole block, if each four of its codes fit in one word. Compilers vectorise the joining.
bool put_in_fours(const std::uint64_t* codes, std::uint64_t low_bits, BitWriter& writer) {
  std::uint64_t words[4], sizes[4];
  const std::uint64_t mask = (std::uint64_t{1} << low_bits) - 1;
  CAGECORE_KEEP_LOOP
  for (std::size_t i = 0; i < 4; ++i) {
    std::uint64_t word = 0, size = 0;
    auto join = [&](std::uint64_t code) {
      size += code >> low_bits;
      word |= (2 * (code & mask) + 1) << (size & 63);
      size += 1 + low_bits;
    };
    join(codes[4 * i]), join(codes[4 * i + 1]), join(codes[4 * i + 2]), join(codes[4 * i + 3]);
    words[i] = word, sizes[i] = size;
  }
  if (((sizes[0] + 7) | (sizes[1] + 7) | (sizes[2] + 7) | (sizes[3] + 7)) >= 64) return false;
  for (std::size_t i = 0; i < 4; ++i) writer.put(words[i], int(sizes[i]));
  return true;
}

void encode(Span<std::int64_t> values, Span<std::int64_t> previous, Array<std::uint8_t>& bytes) {
  // Room for the worst case would be several times the frame, so a piece is coded at a time.
  constexpr std::size_t blocks_per_piece = 64;
  std::uint8_t piece[blocks_per_piece * most_bytes_per_block + 8];
  std::uint64_t all_codes[blocks_per_piece * block_length];
  BitWriter writer{piece};
  for (std::size_t first = 0; first < values.size(); first += block_length) {
    const std::size_t count = std::min(block_length, values.size() - first);
    const std::uint64_t* const codes = all_codes + first % std::size(all_codes);
    if (codes == all_codes) {
      const std::size_t size = std::min(std::size(all_codes), values.size() - first);
      std::fill(all_codes + size, std::end(all_codes), 0);
      for (std::size_t i = 0; i < size; ++i) {
        all_codes[i] =
            zigzag(std::uint64_t(values[first + i]) - (previous.empty() ? 0 : previous[first + i]));
      }
    }
    std::uint64_t sum = 0;
    CAGECORE_KEEP_LOOP
    for (std::size_t i = 0; i < block_length; ++i) sum += codes[i];
    if (sum / block_length >> max_low_bits != 0) throw Error("a coordinate is too large to store");
    const int low_bits = bit_length(sum / (2 * block_length));
    writer.put(low_bits, header_bits);
    const bool is_put = count == block_length && put_in_fours(codes, low_bits, writer);
    for (std::size_t i = 0; !is_put && i < count; ++i) {
      const auto quotient = static_cast<int>(codes[i] >> low_bits);
      const std::uint64_t tail = low_part(codes[i], low_bits) << 1 | 1;
      if (quotient + low_bits < 56) {
        writer.put(tail << quotient, quotient + 1 + low_bits);
      } else {
        writer.put(0, quotient);
        writer.put(tail, 1 + low_bits);
      }
    }
    if ((first / block_length + 1) % blocks_per_piece == 0) {
      bytes.append(piece, std::exchange(writer.next, piece));
    }
  }
  writer.put(0, 7);
  bytes.append(piece, writer.next);
}

}  // namespace

void rice_encode(Span<std::int64_t> values, Span<std::int64_t> previous,
                 Array<std::uint8_t>& bytes) {
  with_best_simd([&] { encode(values, previous, bytes); });
}

Array<std::int64_t> rice_decode(Span<std::uint8_t> bytes, std::size_t count,
                                Span<std::int64_t> previous) {
  check_stored(count / 8 <= bytes.size() && (previous.empty() || previous.size() == count));
  Array<std::int64_t> values(count);
  std::size_t bit = 0;
  for (std::size_t first = 0; first < count; first += block_length) {
    const auto low_bits = static_cast<int>(low_part(peek(bytes, bit), header_bits));
    check_stored(low_bits <= max_low_bits);
    bit += header_bits;
    for (std::size_t i = first; i < std::min(count, first + block_length); ++i) {
      const std::uint64_t ahead = peek(bytes, bit);
      check_stored(ahead != 0);
      const std::uint64_t quotient = lowest_bit(ahead);
      bit += quotient + 1;
      const std::uint64_t rest =
          quotient + low_bits < 56 ? ahead >> (quotient + 1) : peek(bytes, bit);
      const std::uint64_t code = quotient << low_bits | low_part(rest, low_bits);
      bit += low_bits;
      values[i] = static_cast<std::int64_t>(unzigzag(code) + (previous.empty() ? 0 : previous[i]));
    }
  }
  check_stored((bit + 7) / 8 == bytes.size());
  return values;
}

}  // namespace cagecore
