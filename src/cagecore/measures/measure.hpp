// What a measure is to the core: a function that adds its keys to a frame's record.
#pragma once

#include <map>
#include <typeindex>

#include "cagecore/blocks/ownership.hpp"
#include "cagecore/blocks/scratch.hpp"
#include "cagecore/measures/cage_table.hpp"
#include "cagecore/measures/record.hpp"

namespace cagecore {

// The options of the measures, by their names in Python. A choice is its place among the choices.
using MeasureOptions = std::map<std::string, double>;

// What a measure carries from block to block, where its numbers are no plain sums.
struct Carried {
  virtual ~Carried() = default;
  // After the last block.
  virtual void finish(Record& record) = 0;
};

// A frame that is measured block by block.
struct LargeFrame {
  // Its box, and of its oxygens at least those that lie furthest out.
  Frame outline;
  Scratch scratch;
  std::map<std::type_index, std::unique_ptr<Carried>> carried;

  // Made from these arguments when the first block asks for it.
  template <class T, class... Arguments>
  T& carry(Arguments&&... arguments) {
    std::unique_ptr<Carried>& one = carried[typeid(T)];
    if (!one) one = std::make_unique<T>(arguments...);
    return static_cast<T&>(*one);
  }
};

// One of its blocks: a core, and a halo round it.
struct Block {
  LargeFrame& whole;
  Owned owned;
  Span<std::int64_t> water_numbers, guest_numbers;  // in the whole frame
};

// All that a measure may look at. Of a block, it adds only the share of what that owns.
struct MeasureInput {
  const Rings& rings;
  CageTable& table;
  const MeasureOptions& options;
  const Block* block;  // null for a frame in memory

  bool owns_ring(std::size_t ring) const { return !block || block->owned.rings[ring]; }
  bool owns_cage(std::size_t cage) const { return !block || block->owned.cages[cage]; }
  bool owns_water(std::size_t water) const { return !block || block->owned.waters[water]; }
  bool owns_guest(std::size_t guest) const { return !block || block->owned.guests[guest]; }
};

using Measure = void (*)(Run&, const MeasureInput&, Record&);

}  // namespace cagecore
