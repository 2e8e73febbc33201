// A check on the compressed positions of an xtc frame, whose decoder trusts them and would crash.
#pragma once

#include <cstddef>
#include <string_view>

namespace cagecore {

// The stream is a sequence of: one atom in `large_bits` bits; a flag; if that is set, five bits
// that give a new run length and change `small_bits`; then a run of atoms in `small_bits` each.
// True if it holds exactly `n_atoms`.
inline bool xtc_bits_add_up(std::string_view bytes, std::size_t n_atoms, std::size_t large_bits,
                            int small_bits) {
  constexpr int fewest_bits = 9, most_bits = 72;
  auto byte = [&](std::size_t i) {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0u;
  };
  std::size_t at = 0, atoms = 0, run = 0;
  while (atoms < n_atoms && at < 8 * bytes.size()) {
    at += large_bits;
    const unsigned six = (byte(at / 8) << 8 | byte(at / 8 + 1)) >> (10 - at % 8) & 63;
    const bool flag = six >= 32;
    run = flag ? (six - 32) / 3 : run;
    at += 1 + 5 * flag + run * small_bits;
    atoms += 1 + run;
    small_bits += flag ? static_cast<int>((six - 32) % 3) - 1 : 0;
    if (small_bits < fewest_bits || small_bits > most_bits) return false;
  }
  return atoms == n_atoms && at <= 8 * bytes.size() && 8 * bytes.size() < at + 32;
}

}  // namespace cagecore
