#include "cagecore/io/runs.hpp"

namespace cagecore {

Array<std::int64_t> runs_of_steps(Span<std::int64_t> numbers) {
  Array<std::int64_t> runs;
  std::uint64_t before = 0;
  for (const std::uint64_t number : numbers) {
    const auto step = std::int64_t(number - std::exchange(before, number));
    if (runs.empty() || runs[runs.size() - 2] != step) runs.append({step, 0});
    ++runs.back();
  }
  return runs;
}

}  // namespace cagecore
