#include "cagecore/tables/row_counts.hpp"

namespace cagecore {

void RowCounts::add(Span<std::int64_t> given, std::size_t width, Span<double> given_times) {
  const std::size_t n_rows = given.size() / width;
  for (std::size_t row = 0; row < n_rows; ++row) {
    std::uint64_t hash = 0;
    for (std::size_t k = 0; k < width; ++k) hash = mix_bits(hash + given[k * n_rows + row] + 1);
    const Index number = hashes_.insert(std::int64_t(hash));
    if (number == counts.size()) {
      for (std::size_t k = 0; k < width; ++k) rows.push_back(given[k * n_rows + row]);
      counts.push_back(0);
      times.push_back(0);
    }
    ++counts[number];
    if (row < given_times.size()) times[number] += given_times[row];
  }
}

}  // namespace cagecore
