// The classes, counts and ids of each cage, guest and water of a chunk's frames.
//
// They are stored as the run found them, since the folder's rounded coordinates could move one
// across a threshold. Each is coded against the value that the same cage or molecule had last.
#pragma once

#include <unordered_map>

#include "cagecore/io/range_coder.hpp"
#include "cagecore/measures/column.hpp"

namespace cagecore {

struct KeptColumns {
  std::vector<std::string> keys;
  // The names of the classes that have occurred, and for each its column.
  std::vector<std::string> names;
  Array<Index> name_columns;
  Ragged<std::uint8_t> codes;  // three rows for each frame: its cages, its guests and its waters

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("kept_keys", keys);
    visit("kept_names", names);
    visit("kept_name_columns", name_columns);
    visit("kept_bytes", RowSizes{codes.offsets});
    visit("kept_codes", codes.values);
  }
  void check(std::size_t n_frames) const;
};

// Whose values a frame has.
struct FrameMembers {
  Span<Index> cages;  // by their numbers in the chunk
  std::size_t n_guests, n_waters;
};

// What has been learnt from the frames so far. Each owner's frames must come in their order.
class ColumnCoder {
 public:
  // Every frame of a chunk has the same columns.
  void encode(const Columns& columns, const FrameMembers& members, KeptColumns& kept);
  // Appends the columns of one owner in frame `row` of checked columns.
  void decode(const KeptColumns& kept, std::size_t row, Owner owner, const FrameMembers& members,
              Columns& columns);

 private:
  // A code is 0 for null, and else one more than the value. Codes from 15 on share a symbol.
  using Code = std::uint64_t;
  static constexpr std::size_t n_symbols = 16;

  struct Model {
    Array<Code> latest;  // by member
    Code latest_large = 0;
    // By the member's latest symbol and its symbol in the column before: whether the code has
    // changed, and then the nodes of a binary tree over the symbols.
    BitModel symbols[n_symbols][n_symbols][n_symbols];
    BitModel differs, leaps, widths[64], top_bits[64];
    std::unordered_map<std::string, Code> classes;  // for encoding

    template <class Coder>
    void code(Coder& coder, Span<Index> numbers, Span<Code> left, Array<Code>& codes);
    template <class Coder>
    Code code_large(Coder& coder, Code code);
  };

  Array<Code> codes_of(const Column& column, Index number, const FrameMembers& members,
                       KeptColumns& kept);

  std::vector<Model> models_;  // by column
};

}  // namespace cagecore
