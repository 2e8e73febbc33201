#include "cagecore/atoms/columns.hpp"

#include <cstring>
#include <mutex>
#include <string_view>
#include <unordered_map>

#include "cagecore/parallel/select.hpp"

namespace cagecore {
namespace {

// Calls test(stretch) on long stretches of the values, and returns whether all passed.
template <class T, class Test>
bool all_stretches(Run& run, Span<T> values, Test test) {
  constexpr std::size_t length = 1 << 15;
  std::atomic<bool> passed{true};
  run.for_each((values.size() + length - 1) / length, [&](std::size_t i, int) {
    if (!test(Span<T>(&values[i * length], std::min(length, values.size() - i * length)))) {
      passed = false;
    }
  });
  return passed;
}

// `width` is a constant where it can be, which makes the copy a few moves.
template <class Width>
Array<char> take_bytes(Run& run, const char* rows, Width width, Span<Index> chosen) {
  Array<char> taken(chosen.size() * width);
  run.loop(chosen.size(), [=, out = taken.data()](std::size_t i) {
    prefetch(rows + std::size_t{chosen[std::min(i + 16, chosen.size() - 1)]} * width);
    std::memcpy(out + i * width, rows + std::size_t{chosen[i]} * width, width);
  });
  return taken;
}

template <std::size_t n>
using Bytes = std::integral_constant<std::size_t, n>;

}  // namespace

void check_below(Run& run, Span<Index> indices, std::size_t count) {
  auto are_below = [limit = to_index(count)](Span<Index> some) {
    Index beyond = 0;
    for (const Index i : some) beyond |= i >= limit;
    return beyond == 0;
  };
  if (!all_stretches(run, indices, are_below)) throw Error("an atom index is out of range");
}

std::vector<std::size_t> count_labels(Run& run, Span<Index> label_of, std::size_t n_labels) {
  check_below(run, label_of, n_labels);
  const Blocks parts = even_blocks(label_of.size(), label_of.size() / run.threads() + 1);
  std::vector<std::size_t> counts(n_labels, 0);
  std::mutex mutex;
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    std::vector<Index> here(n_labels + 32, 0);  // the rest keeps other threads off its cache lines
    for (std::size_t i = parts[part], end = parts[part + 1]; i < end; ++i) ++here[label_of[i]];
    const std::lock_guard<std::mutex> lock(mutex);
    for (std::size_t label = 0; label < n_labels; ++label) counts[label] += here[label];
  });
  return counts;
}

Array<Index> select_atoms(Run& run, Span<Index> label_of, Span<std::uint8_t> wanted) {
  check_below(run, label_of, wanted.size());
  return indices_where(run, label_of.size(),
                       [=](Index atom) { return wanted[label_of[atom]] != 0; });
}

Array<Index> select_in_cube(Run& run, Span<Vec3> points, Vec3 centre, double side) {
  return indices_where(run, points.size(), [=](Index i) {
    const Vec3 offset = points[i] - centre;
    return std::max({std::abs(offset.x), std::abs(offset.y), std::abs(offset.z)}) < side / 2;
  });
}

bool all_within(Run& run, Span<double> numbers, double limit) {
  // As whole numbers, the sizes of doubles keep their order, and NaN comes last.
  auto size_of = [](double number) {
    std::uint64_t bits;
    std::memcpy(&bits, &number, sizeof bits);
    return bits & ~std::uint64_t{0} >> 1;
  };
  return all_stretches(run, numbers, [&](Span<double> some) {
    std::uint64_t margins = 0;
    for (const double number : some) margins |= size_of(limit) - size_of(number);
    return margins >> 63 == 0;
  });
}

Array<char> take_rows(Run& run, const char* rows, std::size_t n_rows, std::size_t width,
                      Span<Index> chosen) {
  check_below(run, chosen, n_rows);
  switch (width) {
    case sizeof(Index):
      return take_bytes(run, rows, Bytes<sizeof(Index)>(), chosen);
    case sizeof(Vec3):
      return take_bytes(run, rows, Bytes<sizeof(Vec3)>(), chosen);
    default:
      return take_bytes(run, rows, width, chosen);
  }
}

std::vector<std::pair<std::size_t, std::size_t>> tally_rows(const char* rows, std::size_t n_rows,
                                                            std::size_t width) {
  std::unordered_map<std::string_view, std::size_t> places;
  std::vector<std::pair<std::size_t, std::size_t>> tallies;
  for (std::size_t i = 0; i < n_rows; ++i) {
    const auto [entry, is_new] = places.try_emplace({rows + i * width, width}, tallies.size());
    if (is_new) tallies.emplace_back(i, 0);
    ++tallies[entry->second].second;
  }
  return tallies;
}

void transform_points(Run& run, Vec3* points, std::size_t count, const Vec3* axes, Vec3 origin) {
  run.loop(count, [=, a = axes[0], b = axes[1], c = axes[2]](std::size_t i) {
    points[i] = a * points[i].x + b * points[i].y + c * points[i].z + origin;
  });
}

}  // namespace cagecore
