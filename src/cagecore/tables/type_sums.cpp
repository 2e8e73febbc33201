#include "cagecore/tables/type_sums.hpp"

#include <algorithm>

namespace cagecore {

TypeSums::TypeSums(std::vector<TypeKey> keys, std::size_t n_frames, std::size_t n_blocks)
    : block_frames(n_blocks, 0.0), keys_(std::move(keys)), n_frames_(n_frames) {
  keys_.insert(keys_.begin(), {"/counts/", "", false});
}

TypeSums::Role TypeSums::role_of(std::string_view pointer) {
  for (Index key = 0; key < keys_.size(); ++key) {
    const std::size_t start = keys_[key].head.size();
    if (pointer.substr(0, start) != keys_[key].head) continue;
    const std::size_t end = std::min(pointer.find('/', start), pointer.size());
    if (pointer.substr(end) != keys_[key].tail) continue;
    const auto [entry, is_new] = numbers_.try_emplace(
        std::string(pointer.substr(start, end - start)), to_index(types.size()));
    if (is_new) types.push_back(entry->first);
    return {entry->second, key};
  }
  return {};
}

void TypeSums::add(const RecordIndex& records) {
  std::vector<Role> roles;
  for (Index i = 0; i < records.n_columns(); ++i) roles.push_back(role_of(records.pointer(i)));
  const std::size_t n_blocks = block_frames.size(), width = n_blocks + 2 * (keys_.size() - 1);
  sums.resize(types.size() * width, 0.0);
  Array<double> cages(types.size(), 0.0);  // in one frame
  for (std::size_t row = 0; row < records.size(); ++row, ++n_done_) {
    const std::size_t block =
        std::min(n_done_ * n_blocks / std::max<std::size_t>(n_frames_, 1), n_blocks - 1);
    ++block_frames[block];
    auto for_each_value = [&](auto visit) {
      records.for_each_cell(row, [&](Index column, double value) {
        if (roles[column].type != no_index && !std::isnan(value)) visit(roles[column], value);
      });
    };
    for_each_value([&](Role role, double value) {
      if (role.key == 0) sums[role.type * width + block] += cages[role.type] = value;
    });
    for_each_value([&](Role role, double value) {
      if (role.key == 0) return;
      double* const sum = &sums[role.type * width + n_blocks + 2 * (role.key - 1)];
      sum[0] += keys_[role.key].is_mean ? value * cages[role.type] : value;
      sum[1] += cages[role.type];
    });
    for_each_value([&](Role role, double) { cages[role.type] = 0; });
  }
}

}  // namespace cagecore
