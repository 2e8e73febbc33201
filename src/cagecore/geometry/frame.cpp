#include "cagecore/geometry/frame.hpp"

#include <algorithm>
#include <map>

#include "cagecore/base/digests.hpp"

namespace cagecore {
namespace {

std::string to_utf8(Span<std::uint32_t> name) {
  constexpr unsigned leads[] = {0, 0xc0, 0xe0, 0xf0};
  std::string text;
  for (const std::uint32_t code : name) {
    int n_following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    text += char(leads[n_following] | code >> 6 * n_following);
    while (n_following-- > 0) text += char(0x80 | (code >> 6 * n_following & 0x3f));
  }
  return text.erase(text.find_last_not_of('\0') + 1);
}

}  // namespace

Array<Vec3> Frame::vertices() const {
  Array<Vec3> points(oxygens.begin(), oxygens.end());
  points.append(additives);
  return points;
}

std::uint64_t Frame::checksum() const {
  std::uint64_t sum = 0;
  for (const Span<Vec3> points : {oxygens, hydrogens, guests, box.rows()}) {
    sum = cagecore::checksum({reinterpret_cast<const double*>(points.begin()), 3 * points.size()},
                             sum);
  }
  return sum;
}

Species find_species(const Frame& frame) {
  const std::size_t count = frame.guests.size();
  const std::size_t width = count == 0 ? 0 : frame.guest_names.size() / count;
  Species species{{}, Array<Index>(count)};
  std::map<std::string, Index> numbers;
  for (std::size_t guest = 0; guest < count; ++guest) {
    const Span<std::uint32_t> name(frame.guest_names.begin() + guest * width, width);
    if (guest > 0 && std::equal(name.begin(), name.end(), name.begin() - width)) {
      species.of_guest[guest] = species.of_guest[guest - 1];
      continue;
    }
    const auto [entry, is_new] = numbers.try_emplace(to_utf8(name), Index(numbers.size()));
    if (is_new) species.names.push_back(entry->first);
    species.of_guest[guest] = entry->second;
  }
  return species;
}

}  // namespace cagecore
