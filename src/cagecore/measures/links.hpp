// Cages that share a face, and the crystal structures that their links belong to.
#pragma once

#include "cagecore/measures/isomers.hpp"

namespace cagecore {

// `boundary` is for a cage with links of more than one crystal structure.
enum class Structure : std::uint8_t { amorphous, sI, sII, sH, boundary };
inline constexpr std::array structure_names{"amorphous", "sI", "sII", "sH", "boundary"};

// Two cages are linked once, however many faces they share; in a small box, once for each image.
struct Links {
  Array<Index> pairs;              // two cages a link
  Array<Shift> shifts;             // of the second cage
  Array<std::uint8_t> face_sizes;  // of the largest face shared
  Array<Structure> structures;     // of each link
  Array<Structure> cage_structures;
  Ragged<std::uint8_t> shared;  // for each cage, whether each of its faces is shared

  // Those with one row per link.
  auto columns() { return std::tie(pairs, shifts, face_sizes, structures); }
};

Links find_links(Run& run, const Cages& cages, const Isomers& isomers);

// Links, by their Structure.
using LinkCounts = std::array<std::int64_t, 4>;

// Adds the share of the links that are those of each crystal, and the total of those.
void record_crystallinity(const LinkCounts& links, Record& record);

void record_links(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
