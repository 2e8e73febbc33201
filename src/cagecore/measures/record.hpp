// A frame's record: the numbers that become its JSON, and its row in each table.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>

#include "cagecore/base/strings.hpp"
#include "cagecore/geometry/vec3.hpp"

namespace cagecore {

// A `list` has a value for each item, and an `object` or `empty_list` stands for one with none.
enum class ValueKind : std::uint8_t { count, real, list, object, empty_list };
[[maybe_unused]] constexpr std::array value_kind_names{"count", "real", "list", "object",
                                                       "empty_list"};

// The records of some frames. A column is a JSON Pointer (RFC 6901) and a kind. Each frame lists
// the columns that it has, in the order of its JSON, and their values, with NaN for null.
struct RecordColumns {
  Strings pointers;
  Array<ValueKind> kinds;
  Ragged<Index> columns;  // one row per frame
  Array<double> values;   // one for each of those

  template <class Visit>
  void arrays(Visit&& visit) {
    visit("column_pointers", pointers);
    visit("column_kinds", kinds);
    visit("record_sizes", RowSizes{columns.offsets});
    visit("record_columns", columns.values);
    visit("record_values", values);
  }
  void check() const;
  // Adds the one frame of `more` to the last frame of these.
  void extend_last(const RecordColumns& more);
};

// Joins records, so that each column is named once.
class RecordJoiner {
 public:
  void add(const RecordColumns& records);

  RecordColumns joined;

 private:
  Index number_of(std::string_view pointer, ValueKind kind);

  Array<Index> slots_ = Array<Index>(64, no_index);  // the columns, by open addressing
  Array<std::uint64_t> hashes_;                      // by column
  Array<Index> next_;                                // by column: the one that came after it last
};

// The key of what tables, fits and notes need of a frame, but its JSON does not show.
inline constexpr const char* aside_key = "aside";

// A JSON object whose numbers add up, so that the blocks of a large frame can each add their share.
class Record {
 public:
  // `by_type` is for members named after cage types: they come as in "counts", commonest first.
  enum class Order { as_added, by_name, by_type };

  Record();
  Record(Record&&) noexcept;
  ~Record();

  // The member, which is made if it is new.
  Record& object(std::string_view key, Order order = Order::as_added);
  void add_count(std::string_view key, double count);
  // The sum of the sums over that of the weights, or null if that is zero.
  void add_mean(std::string_view key, double sum, double weight);
  // Likewise, but 0 where the whole is.
  void add_share(std::string_view key, double part, double whole);
  // Item by item: counts, or with weights means.
  void add_list(std::string_view key, Span<double> sums, Span<double> weights = {});
  // These two do not add up, and so are for what is known of the whole frame. NaN is null.
  void set_real(std::string_view key, double value) { add_mean(key, value, 1); }
  void set_list(std::string_view key, Span<double> values);
  void set_point(std::string_view key, Vec3 point) {
    Record& out = object(key);
    out.set_real("x", point.x);
    out.set_real("y", point.y);
    out.set_real("z", point.z);
  }
  // A list with value_of(item) for each of some items.
  template <class Items, class ValueOf>
  void set_list(std::string_view key, const Items& items, ValueOf value_of) {
    Array<double> values;
    for (const auto& item : items) values.push_back(double(value_of(item)));
    set_list(key, values);
  }

  RecordColumns as_columns() const;

 private:
  class Pool;
  class Writer;

  Record& member(std::string_view key, ValueKind kind);

  // The outermost record owns the memory of all its members.
  Pool* pool_ = nullptr;
  std::unique_ptr<Pool> own_pool_;
  Record *first_ = nullptr, *last_ = nullptr;  // of its members
  Record* next_ = nullptr;                     // the member after itself
  std::uint64_t number_ = 0;                   // from 1, for a member
  std::uint64_t hash_ = 0;                     // of the key
  std::string_view key_;
  ValueKind kind_ = ValueKind::object;
  Order order_ = Order::as_added;
  double sum_ = 0, weight_ = 0, if_no_weight_ = NAN;
  struct List {
    Array<double> items, weights;
  };
  std::unique_ptr<List> list_;
};

}  // namespace cagecore
