// Which cages are the same polyhedron.
#pragma once

#include <string>

#include "cagecore/cages/cages.hpp"

namespace cagecore {

struct MeasureInput;
class Record;

// The cages of sI, sII and sH, by the letters of FSICA's Table 2.
enum class Standard : std::uint8_t { none, D, T, H, L, S };

struct Isomers {
  // Two cages have the same code exactly if their surfaces are the same up to mirroring.
  // Codes are stored in results, so their definition in isomers.cpp must never change.
  std::vector<std::string> codes;
  std::vector<std::string> names;  // "standard", or "x" and a digest of the code
  Array<Standard> standards;       // of each code
  Array<Index> isomer_of;          // an index into those three for each cage
  // Laid out as the cages' packed faces: for the edge that leaves each corner, the size of the face
  // on its other side. It is filled in only for the standard cages.
  Array<std::uint8_t> beyond;

  Standard standard(std::size_t cage) const { return standards[isomer_of[cage]]; }
};

Isomers find_isomers(Run& run, const Cages& cages);

void record_isomers(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
