#include "cagecore/parallel/sort.hpp"

#include "cagecore/parallel/select.hpp"

namespace cagecore {
namespace {

// More places to write to at once would not stay in the first-level cache.
constexpr int max_digit_bits = 11;

struct Extent {
  std::int64_t least, greatest;
  bool in_order;
};

Extent extent_of(Run& run, const Blocks& parts, Span<std::int64_t> keys) {
  Array<Extent> extents(parts.size() - 1, {});
  run.for_each(extents.size(), [&](std::size_t part, int) {
    const Index first = parts[part] - (part > 0);
    Extent extent{keys[first], keys[first], true};
    for (Index i = first + 1, end = parts[part + 1]; i < end; ++i) {
      extent = {std::min(extent.least, keys[i]), std::max(extent.greatest, keys[i]),
                extent.in_order && keys[i - 1] <= keys[i]};
    }
    extents[part] = extent;
  });
  Extent all = extents[0];
  for (const Extent& extent : extents) {
    all = {std::min(all.least, extent.least), std::max(all.greatest, extent.greatest),
           all.in_order && extent.in_order};
  }
  return all;
}

template <class Key>
struct Entry {
  Key key;
  Index item;
};

// One stable pass of a radix sort, on `bits` bits of the keys from bit `low` up.
template <class Key>
void deal(Run& run, const Blocks& parts, const Entry<Key>* from, Entry<Key>* to, int low,
          int bits) {
  const std::size_t n_digits = std::size_t{1} << bits, n_parts = parts.size() - 1;
  Array<Index> places(n_parts * n_digits, 0);
  auto for_each_entry = [&](auto visit) {
    run.for_each(n_parts, [&](std::size_t part, int) {
      Index* const mine = &places[part * n_digits];
      const std::size_t mask = n_digits - 1, shift = low;
      for (const Entry<Key> entry : Span(from + parts[part], parts[part + 1] - parts[part])) {
        visit(entry, mine[entry.key >> shift & mask]);
      }
    });
  };
  for_each_entry([](Entry<Key>, Index& count) { ++count; });
  Index next = 0;
  for (std::size_t digit = 0; digit < n_digits; ++digit) {
    for (std::size_t part = 0; part < n_parts; ++part) {
      next += std::exchange(places[part * n_digits + digit], next);
    }
  }
  for_each_entry([to](Entry<Key> entry, Index& place) { to[place++] = entry; });
}

// The first place whose key is that of the place before, or `no_index`.
template <class KeyAt>
Index first_repeat(Run& run, const Blocks& parts, KeyAt key_at) {
  Array<Index> firsts(parts.size() - 1, 0);
  run.for_each(firsts.size(), [&](std::size_t part, int) {
    Index i = std::max<Index>(parts[part], 1);
    const Index end = parts[part + 1];
    while (i < end && key_at(i - 1) != key_at(i)) ++i;
    firsts[part] = i < end ? i : no_index;
  });
  return *std::min_element(firsts.begin(), firsts.end());
}

// The keys less `least` have `bits` bits, which a Key holds.
template <class Key>
Order radix_order(Run& run, const Blocks& parts, Span<std::int64_t> keys, std::uint64_t least,
                  int bits) {
  Array<Entry<Key>> entries(keys.size()), spare(keys.size());
  run.loop(keys.size(), [=, out = entries.data()](std::size_t i) {
    out[i] = {static_cast<Key>(keys[i] - least), static_cast<Index>(i)};
  });
  const int n_passes = (bits - 1) / max_digit_bits + 1, digit_bits = (bits - 1) / n_passes + 1;
  for (int low = 0; low < bits; low += digit_bits) {
    deal(run, parts, entries.data(), spare.data(), low, digit_bits);
    entries.swap(spare);
  }
  spare = Array<Entry<Key>>();
  const Entry<Key>* const sorted = entries.data();
  const Index repeat = first_repeat(run, parts, [sorted](Index i) { return sorted[i].key; });
  Order order{Array<Index>(keys.size()), repeat == no_index ? no_index : sorted[repeat].item};
  run.loop(keys.size(), [=, out = order.items.data()](std::size_t i) { out[i] = sorted[i].item; });
  return order;
}

}  // namespace

Order order_by(Run& run, Span<std::int64_t> keys) {
  if (keys.empty()) return {};
  const Blocks parts = even_blocks(
      keys.size(), std::max<std::size_t>(keys.size() / (4 * run.threads()) + 1, 1 << 15));
  const Extent extent = extent_of(run, parts, keys);
  if (extent.in_order) return {{}, first_repeat(run, parts, [keys](Index i) { return keys[i]; })};
  const std::uint64_t least = extent.least, range = extent.greatest - least;
  int bits = 1;
  while (bits < 64 && range >> bits != 0) ++bits;
  return bits <= 32 ? radix_order<std::uint32_t>(run, parts, keys, least, bits)
                    : radix_order<std::uint64_t>(run, parts, keys, least, bits);
}

Array<Index> sorted_items(Run& run, Span<std::int64_t> keys) {
  Array<Index> items = order_by(run, keys).items;
  if (items.empty()) {
    items.resize(keys.size());
    run.loop(keys.size(), [&](std::size_t i) { items[i] = Index(i); });
  }
  return items;
}

Ragged<Index> group_by_key(Run& run, Span<std::int64_t> keys) {
  Array<Index> items = sorted_items(run, keys);
  Array<Index> starts = indices_where(
      run, keys.size(), [&](Index i) { return i == 0 || keys[items[i]] != keys[items[i - 1]]; });
  starts.push_back(to_index(keys.size()));
  return {std::move(starts), std::move(items)};
}

Array<Index> distinct_pairs(Run& run, Span<Index> ends) {
  auto pair_of = [&](std::size_t i) { return std::minmax(ends[2 * i], ends[2 * i + 1]); };
  // Sorting by the lower end leaves only a few pairs to sort for each.
  Array<std::int64_t> lows(ends.size() / 2);
  run.loop(lows.size(), [&](std::size_t i) { lows[i] = pair_of(i).first; });
  const Array<Index> order = sorted_items(run, lows);
  Array<Index> sorted(2 * order.size()), pairs;
  run.loop(order.size(),
           [&](std::size_t i) { std::tie(sorted[2 * i], sorted[2 * i + 1]) = pair_of(order[i]); });
  pairs.reserve(sorted.size());
  collect(run, even_blocks(order.size(), 1 << 13), pairs, [&] {
    return [&, highs = Array<Index>()](std::size_t i, Array<Index>& out) mutable {
      const Index low = sorted[2 * i];
      if (i > 0 && sorted[2 * i - 2] == low) return;
      highs.clear();
      for (; i < order.size() && sorted[2 * i] == low; ++i) highs.push_back(sorted[2 * i + 1]);
      std::sort(highs.begin(), highs.end());
      highs.erase_from(std::unique(highs.begin(), highs.end()));
      for (const Index high : highs) {
        out.push_back(low);
        out.push_back(high);
      }
    };
  });
  return pairs;
}

void sort_stably(Index* first, Index* last, Callback<bool(Index, Index)> is_less) {
  std::stable_sort(first, last, is_less);
}

}  // namespace cagecore
