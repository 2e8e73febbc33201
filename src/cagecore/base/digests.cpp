#include "cagecore/base/digests.hpp"

#include <array>
#include <cmath>
#include <cstring>

namespace cagecore {
namespace {

using ShaWord = std::uint32_t;

// The first 32 bits after the point, of the square roots and the cube roots of the first primes.
struct Constants {
  std::array<ShaWord, 8> start;
  std::array<ShaWord, 64> rounds;

  Constants() {
    auto fraction = [](double root) { return ShaWord(std::ldexp(root - std::floor(root), 32)); };
    for (std::size_t number = 2, n_primes = 0; n_primes < rounds.size(); ++number) {
      std::size_t divisor = 2;
      while (number % divisor != 0) ++divisor;
      if (divisor < number) continue;
      if (n_primes < start.size()) start[n_primes] = fraction(std::sqrt(number));
      rounds[n_primes++] = fraction(std::cbrt(number));
    }
  }
};

ShaWord rotated(ShaWord word, int bits) { return word >> bits | word << (32 - bits); }

void add_block(const char* block, const Constants& constants, std::array<ShaWord, 8>& hash) {
  std::array<ShaWord, 64> schedule{};
  for (int i = 0; i < 64; ++i) schedule[i / 4] = schedule[i / 4] << 8 | std::uint8_t(block[i]);
  for (int t = 16; t < 64; ++t) {
    const ShaWord x = schedule[t - 15], y = schedule[t - 2];
    schedule[t] = schedule[t - 16] + (rotated(x, 7) ^ rotated(x, 18) ^ x >> 3) + schedule[t - 7] +
                  (rotated(y, 17) ^ rotated(y, 19) ^ y >> 10);
  }
  std::array<ShaWord, 8> state = hash;
  for (int t = 0; t < 64; ++t) {
    const auto [a, b, c, d, e, f, g, h] = state;
    const ShaWord first = h + (rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25)) +
                          ((e & f) ^ (~e & g)) + constants.rounds[t] + schedule[t];
    const ShaWord second =
        (rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
    state = {first + second, a, b, c, d + first, e, f, g};
  }
  for (int i = 0; i < 8; ++i) hash[i] += state[i];
}

}  // namespace

std::string sha256_prefix(std::string_view text) {
  static const Constants constants;
  std::string message = std::string(text) + '\x80';
  while (message.size() % 64 != 56) message += '\0';
  for (int bit = 56; bit >= 0; bit -= 8) message += char(std::uint64_t{8} * text.size() >> bit);
  std::array<ShaWord, 8> hash = constants.start;
  for (std::size_t at = 0; at < message.size(); at += 64) add_block(&message[at], constants, hash);
  char digits[17];
  std::snprintf(digits, sizeof digits, "%08x%08x", unsigned{hash[0]}, unsigned{hash[1]});
  return digits;
}

// Four numbers at a time, so that no multiplication waits for the one before.
std::uint64_t checksum(Span<double> numbers, std::uint64_t so_far) {
  if (numbers.empty()) return so_far;
  std::array<std::uint64_t, 4> lanes{1, 2, 3, 4};
  auto add = [&](std::size_t lane, const double& number) {
    std::uint64_t bits;
    std::memcpy(&bits, &number, sizeof bits);
    lanes[lane] = mix_bits(lanes[lane] ^ bits);
  };
  std::size_t i = 0;
  for (; i + 4 <= numbers.size(); i += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane) add(lane, numbers[i + lane]);
  }
  for (; i < numbers.size(); ++i) add(0, numbers[i]);
  for (const std::uint64_t lane : lanes) so_far = mix_bits(so_far ^ lane);
  return so_far;
}

}  // namespace cagecore
