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
  pointers.insert(pointers.end(), more.pointers.begin(), more.pointers.end());
  kinds.insert(kinds.end(), more.kinds.begin(), more.kinds.end());
  values.insert(values.end(), more.values.begin(), more.values.end());
}

void RecordJoiner::add(const RecordColumns& records) {
  Array<Index> number_of(records.pointers.size());
  Index before = no_index;
  for (std::size_t i = 0; i < number_of.size(); ++i) {
    // A column mostly comes after the same one as it did last, which spares hashing its name.
    Index number = before == no_index ? no_index : next_[before];
    if (number == no_index || joined.kinds[number] != records.kinds[i] ||
        joined.pointers[number] != records.pointers[i]) {
      const auto [entry, is_new] = numbers_[std::size_t(records.kinds[i])].try_emplace(
          records.pointers[i], to_index(joined.pointers.size()));
      if (is_new) {
        joined.pointers.push_back(records.pointers[i]);
        joined.kinds.push_back(records.kinds[i]);
        next_.push_back(no_index);
      }
      number = entry->second;
      if (before != no_index) next_[before] = number;
    }
    before = number_of[i] = number;
  }
  for (std::size_t frame = 0; frame < records.columns.size(); ++frame) {
    for (const Index column : records.columns[frame]) {
      joined.columns.values.push_back(number_of[column]);
    }
    joined.columns.end_row();
  }
  joined.values.insert(joined.values.end(), records.values.begin(), records.values.end());
}

Record& Record::member(std::string_view key, ValueKind kind) {
  std::uint64_t hash = 0;
  for (const char letter : key) hash = 131 * hash + letter;
  for (Record& one : members_) {
    if (one.hash_ == hash && one.key_ == key) return one;
  }
  Record& added = members_.emplace_back();
  added.hash_ = hash;
  added.key_ = key;
  added.kind_ = kind;
  return added;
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
  auto add = [](Span<double> more, std::vector<double>& to) {
    to.resize(more.size());
    for (std::size_t i = 0; i < more.size(); ++i) to[i] += more[i];
  };
  Record& list = member(key, ValueKind::list);
  add(sums, list.items_);
  add(weights, list.item_weights_);
}

void Record::set_list(std::string_view key, Span<double> values) {
  member(key, values.empty() ? ValueKind::empty_list : ValueKind::list)
      .items_.assign(values.begin(), values.end());
}

RecordColumns Record::as_columns() const {
  TypeCounts counts;
  for (const Record& one : members_) {
    if (one.key_ != "counts") continue;
    for (const Record& type : one.members_) counts[type.key_] = type.sum_;
  }
  RecordColumns columns;
  std::string pointer;
  write(counts, pointer, columns);
  columns.columns.end_row();
  return columns;
}

void Record::write(const TypeCounts& counts, std::string& pointer, RecordColumns& out) const {
  if (members_.empty()) {
    auto put = [&](double value) {
      out.columns.values.push_back(to_index(out.pointers.size()));
      out.values.push_back(value);
    };
    auto mean = [&](double sum, double weight) {
      return weight > 0 ? sum / weight : if_no_weight_;
    };
    for (std::size_t i = 0; i < items_.size(); ++i) {
      put(item_weights_.empty() ? items_[i] : mean(items_[i], item_weights_[i]));
    }
    if (kind_ != ValueKind::list) put(kind_ == ValueKind::real ? mean(sum_, weight_) : sum_);
    out.pointers.push_back(pointer);
    out.kinds.push_back(kind_);
    return;
  }
  auto write_member = [&](const Record& one) {
    const std::size_t length = pointer.size();
    pointer += '/';
    if (one.key_.find('/') == one.key_.find('~')) {  // it has neither
      pointer += one.key_;
    } else {
      for (const char c : one.key_)
        pointer += c == '~' ? "~0" : c == '/' ? "~1" : std::string(1, c);
    }
    one.write(counts, pointer, out);
    pointer.resize(length);
  };
  if (order_ == Order::as_added) {
    for (const Record& one : members_) write_member(one);
    return;
  }
  std::vector<std::pair<double, const Record*>> ranked;
  for (const Record& one : members_) {
    ranked.emplace_back(order_ == Order::by_type ? counts.at(one.key_) : 0, &one);
  }
  std::sort(ranked.begin(), ranked.end(), [](const auto& a, const auto& b) {
    return a.first != b.first ? a.first > b.first : a.second->key_ < b.second->key_;
  });
  for (const auto& one : ranked) write_member(*one.second);
}

}  // namespace cagecore
