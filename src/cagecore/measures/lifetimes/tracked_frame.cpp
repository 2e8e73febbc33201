#include "cagecore/measures/lifetimes/tracked_frame.hpp"

#include "cagecore/measures/lifetimes/identities.hpp"
#include "cagecore/measures/lifetimes/residences.hpp"
#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// Counts a cage's aggregations, and lists the bonds of the rings in its four-ring ones.
void find_aggregations(const CageList& cages, std::size_t cage, Array<int>& edges,
                       TrackerKeys& keys) {
  const Span<Index> waters = cages.waters[cage];
  const Index first = cages.face_offsets[cage], end = cages.face_offsets[cage + 1];
  edges.assign(waters.size(), 0);
  for (Index i = cages.faces.offsets[first]; i < cages.faces.offsets[end]; ++i) {
    ++edges[cages.faces.values[i]];
  }
  const auto fourfold = std::count(edges.begin(), edges.end(), 4);
  keys.twra += std::count(edges.begin(), edges.end(), 3);
  keys.qwra += fourfold;
  for (Index face = first; face < end && fourfold > 0; ++face) {
    const Span<Local> ring = cages.faces[face];
    if (std::none_of(ring.begin(), ring.end(), [&](Local v) { return edges[v] == 4; })) continue;
    for (std::size_t k = 0; k < ring.size(); ++k) {
      const auto [low, high] =
          std::minmax(waters[ring[k]], waters[ring[next_corner(k, ring.size())]]);
      keys.qwra_bonds.values.push_back(low);
      keys.qwra_bonds.values.push_back(high);
    }
  }
}

}  // namespace

void TrackedFrame::fetch_ahead() const {
  if (!keys) return;
  auto fetch = [](const auto& values) {
    const std::size_t step = 64 / sizeof values[0], end = std::min(values.size(), 128 * step);
    for (std::size_t i = 0; i < end; i += step) prefetch(&values[i]);
  };
  fetch(keys->hashes);
  fetch(keys->succession.earlier_of);
  fetch(keys->succession.gone);
  fetch(keys->succession.fates);
  fetch(keys->surveys);
  fetch(keys->sites.offsets);
  fetch(keys->qwra_bonds.offsets);
  fetch(guests.offsets);
  fetch(guests.values);
  fetch(species.of_guest);
  fetch(type_of);
  fetch(kinds);
  fetch(type_names);
}

TrackerKeys find_keys(Run& run, const CageList& cages, const TrackedFrame& frame) {
  TrackerKeys keys;
  keys.hashes.resize(cages.size());
  run.loop(cages.size(),
           [&](std::size_t cage) { keys.hashes[cage] = Identities::hash_of(cages.waters[cage]); });
  Array<int> edges;
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    if (frame.kinds[cage] == Kind::sec) {
      keys.twra += cages.waters[cage].size();
    } else {
      find_aggregations(cages, cage, edges, keys);
    }
    keys.qwra_bonds.end_row();
  }
  const Span<Index> ends = frame.bonds;
  const std::size_t n_rows = ends.empty() ? 0 : *std::max_element(ends.begin(), ends.end()) + 1ull;
  keys.bonded = group_by_row<Index>(
      run, n_rows, ends.size() / 2,
      [ends](std::size_t bond, auto visit) { visit(ends[2 * bond], ends[2 * bond + 1]); },
      spare_bonded);
  if (!frame.guest_positions.empty()) keys.sites = choose_sites(cages.waters, frame);
  return keys;
}

}  // namespace cagecore
