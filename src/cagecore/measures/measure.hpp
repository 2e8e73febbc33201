// What a measure is to the core: a function that adds its keys to a frame's record.
#pragma once

#include <map>

#include "cagecore/measures/cage_table.hpp"
#include "cagecore/measures/record.hpp"

namespace cagecore {

// The options of the measures, by their names in Python. A choice is its place among the choices.
using MeasureOptions = std::map<std::string, double>;

// All that a measure may look at.
struct MeasureInput {
  const Rings& rings;
  CageTable& table;
  const MeasureOptions& options;
  // Of a frame that is measured block by block: whether each ring and cage is this block's.
  Span<std::uint8_t> own_rings, own_cages;

  bool owns_ring(std::size_t ring) const { return own_rings.empty() || own_rings[ring]; }
  bool owns_cage(std::size_t cage) const { return own_cages.empty() || own_cages[cage]; }
};

using Measure = void (*)(Run&, const MeasureInput&, Record&);

}  // namespace cagecore
