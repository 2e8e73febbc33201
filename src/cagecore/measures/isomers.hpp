// Which cages are the same polyhedron.
#pragma once

#include <string>

#include "cagecore/cages/cages.hpp"

namespace cagecore {

// The cages of sI, sII and sH, by the letters of FSICA's Table 2.
enum class Standard : std::uint8_t { none, D, T, H, L, S };

struct Isomers {
  // Two cages have the same code exactly if their surfaces are the same up to mirroring.
  // Codes are stored in results, so their definition in isomers.cpp must never change.
  std::vector<std::string> codes;
  std::vector<Standard> standards;  // of each code
  Array<Index> isomer_of;           // an index into both for each cage
};

Isomers find_isomers(Run& run, const Cages& cages);

}  // namespace cagecore
