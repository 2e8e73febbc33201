#include "cagecore/atoms/labels.hpp"

#include "cagecore/base/simd.hpp"
#include "cagecore/parallel/select.hpp"

namespace cagecore {

void check_below(Run& run, Span<Index> indices, std::size_t count) {
  const Blocks parts = even_blocks(indices.size(), 1 << 15);
  run.for_each(parts.size() - 1, [&, limit = to_index(count)](std::size_t part, int) {
    bool beyond = false;
    with_best_simd([&, some = Span<Index>(&indices[parts[part]], parts[part + 1] - parts[part])] {
      Index highest = 0;
      for (const Index index : some) highest = std::max(highest, index);
      beyond = highest >= limit;
    });
    if (beyond) throw Error("an atom index is out of range");
  });
}

Array<std::size_t> count_labels(Run& run, Span<Index> label_of, std::size_t n_labels) {
  check_below(run, label_of, n_labels);
  Array<std::size_t> counts(n_labels, 0);
  for (const Index label : label_of) ++counts[label];
  return counts;
}

Array<Index> select_atoms(Run& run, Span<Index> label_of, Span<std::uint8_t> wanted) {
  check_below(run, label_of, wanted.size());
  return indices_where(run, label_of.size(),
                       [=](Index atom) { return wanted[label_of[atom]] != 0; });
}

}  // namespace cagecore
