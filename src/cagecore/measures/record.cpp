#include "cagecore/measures/record.hpp"

#include <algorithm>

namespace cagecore {

void RecordColumns::check() const {
  check_stored(kinds.size() == pointers.size() && values.size() == columns.values.size() &&
               values.size() == columns.offsets.back());
  for (const ValueKind kind : kinds) check_stored(std::size_t(kind) < value_kind_names.size());
  for (const Index column : columns.values) check_stored(column < pointers.size());
}

void RecordColumns::extend_last(const RecordColumns& more) {
  for (const Index column : more.columns.values) {
    columns.values.push_back(to_index(pointers.size() + column));
  }
  columns.offsets.back() = to_index(columns.values.size());
  for (std::size_t i = 0; i < more.pointers.size(); ++i) pointers.push_back(more.pointers[i]);
  kinds.append(more.kinds);
  values.append(more.values);
}

Index RecordJoiner::number_of(std::string_view pointer, ValueKind kind) {
  auto slot_for = [&](std::uint64_t hash, auto is_it) -> Index& {
    std::size_t at = hash & (slots_.size() - 1);
    while (slots_[at] != no_index && !is_it(slots_[at])) at = (at + 1) & (slots_.size() - 1);
    return slots_[at];
  };
  if (2 * hashes_.size() >= slots_.size()) {
    slots_.assign(4 * slots_.size(), no_index);
    for (Index i = 0; i < hashes_.size(); ++i)
      slot_for(hashes_[i], [](Index) { return false; }) = i;
  }
  const std::uint64_t hash = hash_text(pointer) + std::uint64_t(kind);
  Index& slot = slot_for(hash, [&](Index number) {
    return hashes_[number] == hash && joined.pointers[number] == pointer;
  });
  if (slot == no_index) {
    slot = to_index(hashes_.size());
    joined.pointers.push_back(pointer);
    joined.kinds.push_back(kind);
    hashes_.push_back(hash);
    next_.push_back(no_index);
  }
  return slot;
}

void RecordJoiner::add(const RecordColumns& records) {
  Array<Index> numbers(records.pointers.size());
  Index before = no_index;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    // A column mostly comes after the same one as it did last, which spares hashing its name.
    Index number = before == no_index ? no_index : next_[before];
    if (number == no_index || joined.kinds[number] != records.kinds[i] ||
        joined.pointers[number] != records.pointers[i]) {
      number = number_of(records.pointers[i], records.kinds[i]);
      if (before != no_index) next_[before] = number;
    }
    before = numbers[i] = number;
  }
  Array<Index>& cells = joined.columns.values;
  for (std::size_t frame = 0; frame < records.columns.size(); ++frame) {
    const Span<Index> own = records.columns[frame];
    cells.resize(cells.size() + own.size());
    std::transform(own.begin(), own.end(), cells.end() - own.size(),
                   [&](Index column) { return numbers[column]; });
    joined.columns.end_row();
  }
  joined.values.append(records.values);
}

// Members and their keys, in blocks that never move.
class Record::Pool {
 public:
  // The member of `parent` with that key, which has no pool if it is new.
  Record& find(const Record& parent, std::string_view key) {
    if (2 * size_ >= slots_.size()) {
      for (const Slot slot : std::exchange(slots_, Array<Slot>(4 * slots_.size(), {}))) {
        if (slot.member) slot_for(slot.hash, [](const Record&) { return false; }) = slot;
      }
    }
    const std::uint64_t hash = hash_text(key), in_parent = mix_bits(hash + parent.number_);
    // With the same key, the hashes tell the parents apart.
    Slot& slot = slot_for(in_parent, [key](const Record& one) { return one.key_ == key; });
    if (!slot.member) (slot = {in_parent, &add(key)}).member->hash_ = hash;
    return *slot.member;
  }
  std::size_t size() const { return size_; }

 private:
  struct Slot {
    std::uint64_t hash;
    Record* member;
  };
  static constexpr std::size_t per_block = 32;

  template <class IsIt>
  Slot& slot_for(std::uint64_t hash, IsIt is_it) {
    for (std::size_t at = hash;; ++at) {
      Slot& slot = slots_[at & (slots_.size() - 1)];
      if (!slot.member || (slot.hash == hash && is_it(*slot.member))) return slot;
    }
  }

  Record& add(std::string_view key) {
    if (size_ % per_block == 0) blocks_.emplace_back(new Record[per_block]);
    if (keys_.empty() || keys_.back().capacity() - keys_.back().size() < key.size()) {
      keys_.emplace_back().reserve(key.size() + 1000);
    }
    Array<char>& keys = keys_.back();
    keys.resize(keys.size() + key.size());
    char* const text = keys.data() + keys.size() - key.size();
    Record& added = blocks_.back()[size_ % per_block];
    added.number_ = ++size_;
    added.key_ = {text, key.copy(text, key.size())};
    return added;
  }

  Array<Slot> slots_ = Array<Slot>(256, {});  // open addressing
  std::vector<std::unique_ptr<Record[]>> blocks_;
  std::vector<Array<char>> keys_;
  std::size_t size_ = 0;
};

Record::Record() = default;
Record::Record(Record&&) noexcept = default;
Record::~Record() = default;

Record& Record::member(std::string_view key, ValueKind kind) {
  if (!pool_) pool_ = (own_pool_ = std::make_unique<Pool>()).get();
  Record& found = pool_->find(*this, key);
  if (!found.pool_) {
    found.pool_ = pool_;
    found.kind_ = kind;
    last_ = (last_ ? last_->next_ : first_) = &found;
  }
  return found;
}

Record& Record::object(std::string_view key, Order order) {
  Record& found = member(key, ValueKind::object);
  found.order_ = order;
  return found;
}

void Record::add_count(std::string_view key, double count) {
  member(key, ValueKind::count).sum_ += count;
}

void Record::add_mean(std::string_view key, double sum, double weight) {
  Record& mean = member(key, ValueKind::real);
  mean.sum_ += sum;
  mean.weight_ += weight;
}

void Record::add_share(std::string_view key, double part, double whole) {
  add_mean(key, part, whole);
  member(key, ValueKind::real).if_no_weight_ = 0;
}

void Record::add_list(std::string_view key, Span<double> sums, Span<double> weights) {
  auto add = [](Span<double> more, Array<double>& to) {
    to.resize(more.size(), 0);
    for (std::size_t i = 0; i < more.size(); ++i) to[i] += more[i];
  };
  std::unique_ptr<List>& list = member(key, ValueKind::list).list_;
  if (!list) list = std::make_unique<List>();
  add(sums, list->items);
  add(weights, list->weights);
}

void Record::set_list(std::string_view key, Span<double> values) {
  member(key, values.empty() ? ValueKind::empty_list : ValueKind::list).list_ =
      std::make_unique<List>(List{{values.begin(), values.end()}, {}});
}

class Record::Writer {
 public:
  explicit Writer(const Record& whole) {
    const std::size_t size = whole.pool_ ? whole.pool_->size() : 1;
    out.pointers.reserve(size + spare, 40 * (size + spare));
    out.kinds.reserve(size + spare);
    out.columns.values.reserve(size + spare);
    out.values.reserve(size + spare);
    for (const Record* one = whole.first_; one; one = one->next_) {
      if (one->key_ != "counts") continue;
      for (const Record* type = one->first_; type; type = type->next_) types_.push_back(type);
    }
    std::sort(types_.begin(), types_.end(), [](const Record* a, const Record* b) {
      return a->sum_ != b->sum_ ? a->sum_ > b->sum_ : a->key_ < b->key_;
    });
    for (std::size_t rank = 0; rank < types_.size(); ++rank) {
      ranks_.emplace_back(types_[rank]->hash_, rank);
    }
    std::sort(ranks_.begin(), ranks_.end());
  }

  // Its own pointer is the first `length` letters of pointer_.
  void write(const Record& record, std::size_t length) {
    if (!record.first_) return write_value(record, length);
    if (record.order_ == Order::as_added || !record.first_->next_) {
      for (const Record* one = record.first_; one; one = one->next_) write_member(*one, length);
      return;
    }
    Array<const Record*> members(record.order_ == Order::by_type ? types_.size() : 0, nullptr);
    for (const Record* one = record.first_; one; one = one->next_) {
      if (record.order_ == Order::by_name) members.push_back(one);
      if (record.order_ == Order::by_type) members[rank_of(*one)] = one;
    }
    if (record.order_ == Order::by_name) {
      std::sort(members.begin(), members.end(), [](auto* a, auto* b) { return a->key_ < b->key_; });
    }
    for (const Record* one : members) {
      if (one) write_member(*one, length);
    }
  }

  RecordColumns out;

 private:
  static constexpr std::size_t spare = 10;  // columns, for the tracker

  std::size_t rank_of(const Record& type) const {
    std::size_t at = 0;
    for (std::size_t size = ranks_.size(); size > 1; size -= size / 2) {
      at += size / 2 * (ranks_[at + size / 2 - 1].first < type.hash_);
    }
    while (types_[ranks_.at(at).second]->key_ != type.key_) ++at;
    return ranks_[at].second;
  }

  void write_member(const Record& one, std::size_t length) {
    if (pointer_.size() <= length + 2 * one.key_.size()) {
      pointer_.resize(2 * (length + one.key_.size() + 32));
    }
    char* next = &pointer_[length];
    *next++ = '/';
    for (const char letter : one.key_) {
      *next++ = letter;
      if (letter != '~' && letter != '/') continue;
      next[-1] = '~';
      *next++ = letter == '~' ? '0' : '1';
    }
    write(one, next - pointer_.data());
  }

  void write_value(const Record& record, std::size_t length) {
    auto put = [&, column = to_index(out.kinds.size())](double value) {
      out.columns.values.push_back(column);
      out.values.push_back(value);
    };
    auto mean = [&](double sum, double weight) {
      return weight > 0 ? sum / weight : record.if_no_weight_;
    };
    for (std::size_t i = 0; record.list_ && i < record.list_->items.size(); ++i) {
      const auto& [items, weights] = *record.list_;
      put(weights.empty() ? items[i] : mean(items[i], weights[i]));
    }
    if (record.kind_ != ValueKind::list) {
      put(record.kind_ == ValueKind::real ? mean(record.sum_, record.weight_) : record.sum_);
    }
    out.pointers.push_back({pointer_.data(), length});
    out.kinds.push_back(record.kind_);
  }

  Array<const Record*> types_;                          // the members of "counts", commonest first
  Array<std::pair<std::uint64_t, std::size_t>> ranks_;  // their hashes and places, ascending
  std::string pointer_;
};

RecordColumns Record::as_columns() const {
  Writer writer(*this);
  writer.write(*this, 0);
  writer.out.columns.end_row();
  return std::move(writer.out);
}

}  // namespace cagecore
