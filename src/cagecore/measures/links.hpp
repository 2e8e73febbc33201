// Cages that share a face, and the crystal structures that their links belong to.
#pragma once

#include "cagecore/measures/isomers.hpp"

namespace cagecore {

// `boundary` is for a cage with links of more than one crystal structure.
enum class Structure : std::uint8_t { amorphous, sI, sII, sH, boundary };
[[maybe_unused]] constexpr std::array structure_names{"amorphous", "sI", "sII", "sH", "boundary"};

// The links of the crystals (FSICA's Table 5), by their two cages and the size of the face between.
// T-5-T, S-4-S, S-6-L and L-6-L need the crystal's orientation too, and are `other` without it.
enum class LinkKind : std::uint8_t { D5T, T5T, T6T, D5D, D5H, H6H, S4S, S5D, S6L, D5L, L6L, other };
[[maybe_unused]] constexpr std::array link_kind_names{"D-5-T", "T-5-T", "T-6-T", "D-5-D",
                                                      "D-5-H", "H-6-H", "S-4-S", "S-5-D",
                                                      "S-6-L", "D-5-L", "L-6-L", "other"};

// Two cages are linked once, however many faces they share; in a small box, once for each image.
struct Links {
  Array<Index> pairs;              // two cages per link
  Array<Shift> shifts;             // of the second cage
  Array<std::uint8_t> face_sizes;  // of the largest face shared
  Array<LinkKind> kinds;
  Array<Structure> structures;  // of each link
  Array<Structure> cage_structures;
  Ragged<std::uint8_t> shared;  // for each cage, whether each of its faces is shared

  // The arrays that are found link by link.
  auto columns() { return std::tie(pairs, shifts, face_sizes, kinds); }
  // For a place in `pairs`: the translation that puts the link's other cage beside this one.
  Vec3 step_from(std::size_t end, const Box& box) const {
    return box.translation(shifts[end / 2]) * (end % 2 ? -1 : 1);
  }
};

Links find_links(Run& run, const Cages& cages, const Isomers& isomers);

// Links, by their Structure.
using LinkCounts = std::array<double, 4>;

// Adds the share of the links that are those of each crystal, and the total of those.
void record_crystallinity(const LinkCounts& links, Record& record);

void record_links(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
