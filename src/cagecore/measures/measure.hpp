// What a measure is to the core: a function that adds its keys to a frame's record.
#pragma once

#include <map>
#include <typeindex>

#include "cagecore/blocks/scratch.hpp"
#include "cagecore/measures/cage_table.hpp"
#include "cagecore/measures/record.hpp"
#include "cagecore/network/network.hpp"

namespace cagecore {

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
  Span<std::int64_t> water_numbers, guest_numbers;  // in the whole frame
};

// All that a measure may look at. It adds only the share of what is owned.
struct MeasureInput {
  const Rings& rings;  // with no bonds, if neither the cages nor a measure need them
  CageTable& table;
  const MeasureOptions& options;
  const NetworkOptions& network;  // what the rings were searched with
  bool has_cages;                 // false if none were searched
  const Owned* owned;             // null if everything is
  const Block* block;             // null for a frame in memory
  Span<std::string> wanted;       // the keys of the columns that the caller needs

  bool owns_ring(std::size_t ring) const { return !owned || owned->rings[ring]; }
  bool owns_cage(std::size_t cage) const { return !owned || owned->cages[cage]; }
  bool owns_water(std::size_t water) const { return !owned || owned->waters[water]; }
  bool owns_guest(std::size_t guest) const { return !owned || owned->guests[guest]; }

  std::size_t n_owned_waters() const {
    return owned ? std::count(owned->waters.begin(), owned->waters.end(), true)
                 : table.frame().oxygens.size();
  }
  // `flags` has one for each water.
  void clear_unowned(Array<std::uint8_t>& flags) const {
    for (std::size_t water = 0; owned && water < flags.size(); ++water) {
      flags[water] &= owned->waters[water];
    }
  }
  bool wants(const std::string& key) const {
    return std::count(wanted.begin(), wanted.end(), key) > 0;
  }
  // Gives the table a column that it cannot compute by itself, if that is wanted.
  template <class T, class Names = std::vector<std::string>>
  void keep(const std::string& key, const Array<T>& values, const Names& names = {}) const {
    if (wants(key)) table.set_column(key, as_column(values, names));
  }
};

using Measure = void (*)(Run&, const MeasureInput&, Record&);

}  // namespace cagecore
