#include "cagecore/pipeline/kept_columns.hpp"

#include <cmath>

namespace cagecore {
namespace {

// A cage's place in a frame changes as others come and go, so a guest's cage is stored by its
// number in the chunk.
constexpr std::string_view host_key = "guest.host";

std::size_t size_of(const FrameMembers& members, Owner owner) {
  if (owner == Owner::cage) return members.cages.size();
  return owner == Owner::guest ? members.n_guests : members.n_waters;
}

// Empty for molecules, which go by their places.
Span<Index> numbers_of(const FrameMembers& members, Owner owner) {
  return owner == Owner::cage ? members.cages : Span<Index>();
}

void to_places(Array<double>& hosts, Span<Index> cages) {
  std::unordered_map<double, double> places(cages.size());
  for (std::size_t place = 0; place < cages.size(); ++place) places.emplace(cages[place], place);
  for (double& host : hosts) {
    if (std::isnan(host)) continue;
    const auto found = places.find(host);
    check_stored(found != places.end());
    host = found->second;
  }
}

}  // namespace

void KeptColumns::check(std::size_t n_frames) const {
  check_stored(codes, keys.empty() ? 0 : std::size(owners) * n_frames);
  check_stored(names.size() == name_columns.size() && keys.size() < 1000);
}

// Ids and the numbers of clusters mostly repeat the one before, or are the next.
template <class Coder>
ColumnCoder::Code ColumnCoder::Model::code_large(Coder& coder, Code code) {
  if (!coder(differs, code != latest_large)) return latest_large;
  if (!coder(leaps, code != latest_large + 1)) return ++latest_large;
  int width = 4;
  while (width < 63 && coder(widths[width], code >> width != 0)) ++width;
  Code found = 2 | Code{coder(top_bits[width], code >> (width - 2) & 1)};
  for (int bit = width - 2; bit-- > 0;) {
    BitModel even;
    found = found << 1 | Code{coder(even, code >> bit & 1)};
  }
  return latest_large = found;
}

template <class Coder>
void ColumnCoder::Model::code(Coder& shared_coder, Span<Index> numbers, Span<Code> left,
                              Array<Code>& codes) {
  auto symbol_of = [](Code code) { return std::min<Code>(code, n_symbols - 1); };
  const std::size_t n_members =
      numbers.empty() ? codes.size() : *std::max_element(numbers.begin(), numbers.end()) + 1ull;
  latest.resize(std::max(latest.size(), n_members), 0);
  Coder coder = shared_coder;  // a copy can stay in registers
  Code *const own = codes.data(), *const earlier = latest.data();
  for (std::size_t i = 0, count = codes.size(); i < count; ++i) {
    Code& before = earlier[numbers.empty() ? i : numbers[i]];
    BitModel* const tree = symbols[symbol_of(before)][left.empty() ? 0 : symbol_of(left[i])];
    // With the bit known to the compiler, the next one need not wait for it.
    if (own[i] == before ? coder(tree[0], false) : coder(tree[0], true)) {
      const Code symbol = symbol_of(own[i]);
      Code node = 1;
      for (int bit = 4; bit-- > 0;) node = node << 1 | Code{coder(tree[node], symbol >> bit & 1)};
      before = node - n_symbols;
      if (node + 1 == 2 * n_symbols) {
        before = code_large(shared_coder = coder, own[i]);
        coder = shared_coder;
      }
    }
    own[i] = before;
  }
  shared_coder = coder;
}

Array<ColumnCoder::Code> ColumnCoder::codes_of(const Column& column, Index number,
                                               const FrameMembers& members, KeptColumns& kept) {
  // For a class or a host: the code of each value.
  Array<Code> code_of;
  std::unordered_map<std::string, Code>& classes = models_[number].classes;
  for (const std::string& name : column.names) {
    const auto [entry, is_new] = classes.try_emplace(name, classes.size() + 1);
    code_of.push_back(entry->second);
    if (!is_new) continue;
    kept.names.push_back(name);
    kept.name_columns.push_back(number);
  }
  if (column.key == host_key) {
    for (const Index cage : members.cages) code_of.push_back(cage + Code{1});
  }
  Array<Code> codes(column.values.size());
  for (std::size_t i = 0; i < codes.size(); ++i) {
    const double value = column.values[i];
    const auto whole = static_cast<std::int64_t>(value >= 0 ? value : -1);
    codes[i] = whole < 0 ? 0 : code_of.empty() ? whole + 1 : code_of.at(whole);
  }
  return codes;
}

void ColumnCoder::encode(const Columns& columns, const FrameMembers& members, KeptColumns& kept) {
  std::vector<std::string> keys;
  for (const Column& column : columns.each) keys.push_back(column.key);
  if (kept.codes.size() == 0) kept.keys = keys;
  check_stored(keys == kept.keys);
  if (keys.empty()) return;
  models_.resize(keys.size());
  for (const Owner owner : owners) {
    RangeEncoder encoder(kept.codes.values);
    Array<Code> left;
    Index number = 0;
    for (auto column = columns.each.begin(); column != columns.each.end(); ++column, ++number) {
      if (owner_of(column->key) != owner) continue;
      check_stored(column->values.size() == size_of(members, owner));
      Array<Code> codes = codes_of(*column, number, members, kept);
      models_[number].code(encoder, numbers_of(members, owner), left, codes);
      left = std::move(codes);
    }
    encoder.finish();
    kept.codes.end_row();
  }
}

void ColumnCoder::decode(const KeptColumns& kept, std::size_t row, Owner owner,
                         const FrameMembers& members, Columns& columns) {
  if (kept.keys.empty()) return;
  models_.resize(kept.keys.size());
  RangeDecoder decoder(kept.codes[std::size(owners) * row + std::size_t(owner)]);
  Array<Code> left;
  for (Index number = 0; number < kept.keys.size(); ++number) {
    if (owner_of(kept.keys[number]) != owner) continue;
    Model& model = models_[number];
    Array<Code> codes(size_of(members, owner), 0);
    model.code(decoder, numbers_of(members, owner), left, codes);
    Column column = make_column(
        codes.size(), [&](std::size_t i) { return codes[i] == 0 ? NAN : double(codes[i] - 1); });
    column.key = kept.keys[number];
    for (std::size_t i = 0; i < kept.names.size(); ++i) {
      if (kept.name_columns[i] != number) continue;
      column.names.push_back(kept.names[i]);
      model.classes.try_emplace(kept.names[i], column.names.size());
    }
    for (std::size_t i = 0; i < codes.size() && !column.names.empty(); ++i) {
      check_stored(codes[i] <= column.names.size());
    }
    if (column.key == host_key) to_places(column.values, members.cages);
    columns.set(std::move(column));
    left = std::move(codes);
  }
  decoder.finish();
}

}  // namespace cagecore
