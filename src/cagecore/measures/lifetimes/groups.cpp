#include "cagecore/measures/lifetimes/groups.hpp"

#include <map>
#include <set>

#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

// The id of each of `count` groups. `latest` then has this frame's.
Array<Index> continue_groups(Span<Index> members, std::size_t count, Array<Index>& latest,
                             std::int64_t& n_ids) {
  if (latest.size() != members.size()) latest.assign(members.size(), 0);
  std::map<std::pair<Index, Index>, std::size_t> shared;
  for (std::size_t begin = 0, end = 0; begin < members.size(); begin = end) {
    while (end < members.size() && members[end] == members[begin] && latest[end] == latest[begin])
      ++end;
    check_stored(members[begin] <= count);
    if (members[begin] || latest[begin]) shared[{latest[begin], members[begin]}] += end - begin;
  }
  std::map<Index, std::size_t> old_sizes, new_sizes;
  for (const auto& [pair, size] : shared) {
    old_sizes[pair.first] += size;
    new_sizes[pair.second] += size;
  }
  std::vector<std::pair<std::pair<Index, Index>, std::size_t>> ranked(shared.begin(), shared.end());
  sort_stably(ranked, [](const auto& a, const auto& b) { return a.second > b.second; });
  // Where groups merge or split, the id goes with the most members.
  Array<Index> ids(count, no_index);
  std::set<Index> taken;
  for (const auto& [pair, size] : ranked) {
    const auto [before, now] = pair;
    if (!before || !now || 2 * size <= std::min(old_sizes[before], new_sizes[now])) continue;
    if (ids[now - 1] == no_index && taken.insert(before).second) ids[now - 1] = before - 1;
  }
  for (Index& id : ids) id = id == no_index ? to_index(n_ids++) : id;
  for (std::size_t i = 0; i < members.size(); ++i)
    latest[i] = members[i] ? ids[members[i] - 1] + 1 : 0;
  return ids;
}

// Calls visit(value) for the items of a list under the key "aside".
template <class Visit>
void for_each_item(RecordColumns& record, const std::string& path, Visit visit) {
  const std::string pointer = std::string("/") + aside_key + path;
  std::size_t column = 0;
  while (column < record.pointers.size() && record.pointers[column] != pointer) ++column;
  if (column == record.pointers.size() || record.kinds[column] != ValueKind::list) return;
  for (std::size_t i = 0; i < record.values.size(); ++i) {
    if (record.columns.values[i] == column) visit(record.values[i]);
  }
}

}  // namespace

void GroupTracker::add(const GroupMembers& members, RecordColumns& record, Columns& columns) {
  auto follow = [&](Span<Index> own, Array<Index>& latest, std::int64_t& n_ids, const char* key,
                    Array<const char*> lists) {
    std::size_t count = 0;
    for_each_item(record, lists[0], [&](double) { ++count; });
    const Array<Index> ids = continue_groups(own, count, latest, n_ids);
    auto rename = [&](double& number) {
      if (!std::isnan(number)) number = ids.at(std::size_t(number));
    };
    for (const char* list : lists) for_each_item(record, list, rename);
    if (Column* const column = columns.find(key)) {
      std::for_each(column->values.begin(), column->values.end(), rename);
    }
  };
  follow(members.of_bodies, latest_.of_bodies, n_bodies_, "guest.body", {"/bodies/body"});
  follow(members.of_grains, latest_.of_grains, n_grains_, "cage.grain",
         {"/grains/grain", "/boundaries/first", "/boundaries/second"});
}

}  // namespace cagecore
