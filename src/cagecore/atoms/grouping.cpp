#include "cagecore/atoms/grouping.hpp"

#include "cagecore/atoms/contacts.hpp"
#include "cagecore/atoms/labels.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

// The atoms at(0), at(1) and so on, with a new row at each place i > 0 where is_new(i).
template <class At, class IsNew>
Ragged<Index> cut_into_rows(Run& run, std::size_t count, At at, IsNew is_new) {
  auto is_bound = [=](Index i) { return i == 0 || i == count || is_new(i); };
  Ragged<Index> rows{indices_where(run, count + 1, is_bound), Array<Index>(count)};
  run.loop(count, [&](std::size_t i) { rows.values[i] = at(i); });
  return rows;
}

// `keys` has one for each of `atoms`.
Ragged<Index> group_by_key(Run& run, Span<Index> atoms, Span<std::int64_t> keys) {
  const Array<Index> order = order_by(run, keys).items;
  auto place = [&](std::size_t i) { return order.empty() ? i : order[i]; };
  return cut_into_rows(
      run, atoms.size(), [&](std::size_t i) { return atoms[place(i)]; },
      [&](Index i) { return keys[place(i - 1)] != keys[place(i)]; });
}

// SplitMix64's mixing: sums of these differ for different sets of labels, but for a chance of
// 2^-64.
std::uint64_t scrambled(std::uint64_t value) {
  value += 0x9e3779b97f4a7c15;
  value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
  value = (value ^ value >> 27) * 0x94d049bb133111eb;
  return value ^ value >> 31;
}

}  // namespace

Ragged<Index> group_by_number(Run& run, Span<Index> atoms, Span<Index> numbers) {
  check_below(run, atoms, numbers.size());
  Array<std::int64_t> keys(atoms.size());
  run.loop(atoms.size(), [&](std::size_t i) { keys[i] = numbers[atoms[i]]; });
  return group_by_key(run, atoms, keys);
}

Ragged<Index> group_by_residue(Run& run, Span<Index> atoms, Span<Index> numbers,
                               Span<Index> label_of, Span<Index> residue_of) {
  check_below(run, atoms, std::min(numbers.size(), label_of.size()));
  check_below(run, label_of, residue_of.size());
  return cut_into_rows(
      run, atoms.size(), [=](std::size_t i) { return atoms[i]; },
      [=](Index i) {
        const Index before = atoms[i - 1], atom = atoms[i];
        return atom != before + 1 || numbers[atom] != numbers[before] ||
               residue_of[label_of[atom]] != residue_of[label_of[before]];
      });
}

Ragged<Index> group_within(Run& run, Span<Index> atoms, Span<Vec3> positions, const Box& box,
                           double reach, Span<Index> numbers) {
  check_below(run, atoms, positions.size());
  if (!numbers.empty()) check_below(run, atoms, numbers.size());
  Array<Vec3> points(atoms.size());
  run.loop(atoms.size(), [&](std::size_t i) { points[i] = positions[atoms[i]]; });
  const Contacts contacts(run, points, box, reach);
  DisjointSets sets(run, atoms.size());
  run.loop(atoms.size(), [&](std::size_t site) {
    const Index a = contacts.atoms()[site];
    contacts.for_each(site, [&](Index other, Vec3, double) {
      const Index b = contacts.atoms()[other];
      if (a < b && (numbers.empty() || numbers[atoms[a]] == numbers[atoms[b]])) sets.join(a, b);
    });
  });
  Array<std::int64_t> roots(atoms.size());
  run.loop(atoms.size(), [&](std::size_t i) { roots[i] = sets.root(static_cast<Index>(i)); });
  return group_by_key(run, atoms, roots);
}

Distinct find_kinds(Run& run, Span<Index> labels, Span<Index> offsets) {
  check_below(run, offsets, labels.size() + 1);
  return number_distinct<std::hash<std::uint64_t>>(
      run, offsets.empty() ? 0 : offsets.size() - 1, [=](Index molecule) {
        std::uint64_t sum = 0;
        for (Index i = offsets[molecule]; i < offsets[molecule + 1]; ++i)
          sum += scrambled(labels[i]);
        return sum;
      });
}

Array<Index> find_components(Run& run, std::size_t count, Span<Index> from, Span<Index> to) {
  check_below(run, from, count);
  check_below(run, to, count);
  DisjointSets sets(run, count);
  run.loop(std::min(from.size(), to.size()), [&](std::size_t i) { sets.join(from[i], to[i]); });
  return sets.numbered(run).number_of;
}

}  // namespace cagecore
