// The sums over a run for each type of cage, from which the table `summary` is made.
#pragma once

#include "cagecore/tables/record_index.hpp"

namespace cagecore {

// A number that records have for each type, at the JSON Pointer `head` + type + `tail`.
struct TypeKey {
  std::string head, tail;
  bool is_mean;  // over the type's cages, and else a count of some of them
};

class TypeSums {
 public:
  // Cages are counted in each of `n_blocks` equal parts of a run of `n_frames`.
  TypeSums(std::vector<TypeKey> keys, std::size_t n_frames, std::size_t n_blocks);

  // Takes the run's next records.
  void add(const RecordIndex& records);

  std::vector<std::string> types;
  // A row for each type: its cages in each block, and for each key a sum and its weight.
  Array<double> sums;
  Array<double> block_frames;

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("types", types);
    visit("sums", sums);
    visit("block_frames", block_frames);
  }
  TypeSums() = default;

 private:
  struct Role {
    Index type = no_index, key = 0;
  };

  Role role_of(std::string_view pointer);

  std::vector<TypeKey> keys_;  // the count's comes first
  std::size_t n_frames_ = 0, n_done_ = 0;
  std::unordered_map<std::string, Index> numbers_;
};

}  // namespace cagecore
