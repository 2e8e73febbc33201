#include "cagecore/measures/lifetimes/moves.hpp"

#include "cagecore/base/simd.hpp"
#include "cagecore/measures/lifetimes/tracked_frame.hpp"

namespace cagecore {
namespace {

// Each edge once.
Array<std::uint64_t> edges_of(const CageList& cages, Index cage) {
  const Span<Index> waters = cages.waters[cage];
  const Index first = cages.face_offsets[cage], end = cages.face_offsets[cage + 1];
  Array<std::uint64_t> edges(cages.faces.offsets[end] - cages.faces.offsets[first]);
  std::size_t size = 0;
  for (Index face = first; face < end; ++face) {
    Local from = cages.faces[face].back();
    for (const Local to : cages.faces[face]) {
      edges[size] = std::uint64_t{waters[from]} << 32 | waters[to];
      size += std::exchange(from, to) < to;
    }
  }
  edges.resize(size);
  return edges;
}

// For so few, comparing all with all beats sorting. In a small box, a cage can have two edges
// between the same waters, so an edge of `b` is used up by its match.
std::size_t count_common_edges(Span<std::uint64_t> a, Array<std::uint64_t> b) {
  std::size_t common = 0;
  with_best_simd([&] {
    for (const std::uint64_t edge : a) {
      std::size_t place = 0;  // of the last match, from 1
      for (std::size_t i = 0; i < b.size(); ++i) place = std::max(place, b[i] == edge ? i + 1 : 0);
      if (place == 0) continue;
      b[place - 1] = ~std::uint64_t{0};
      ++common;
    }
  });
  return common;
}

}  // namespace

CageMove name_move(const CageList& before, Index old_cage, const CageList& after, Index new_cage) {
  // The waters that each move loses and gains, and then the edges.
  constexpr std::size_t changes[][4] = {{0, 2, 2, 5}, {2, 0, 5, 2}, {0, 0, 2, 2}, {1, 1, 3, 3}};
  const Span<Index> old_waters = before.waters[old_cage], new_waters = after.waters[new_cage];
  const std::ptrdiff_t growth = new_waters.size() - old_waters.size();
  if (growth != 0 && std::abs(growth) != 2) return CageMove::compound;
  const std::size_t kept = count_common(old_waters, new_waters);
  for (const auto& change : changes) {
    if (old_waters.size() - kept != change[0] || new_waters.size() - kept != change[1]) continue;
    const Array<std::uint64_t> old_edges = edges_of(before, old_cage),
                               new_edges = edges_of(after, new_cage);
    const std::size_t common = count_common_edges(old_edges, new_edges);
    if (old_edges.size() - common == change[2] && new_edges.size() - common == change[3]) {
      return CageMove(&change - changes);
    }
  }
  return CageMove::compound;
}

}  // namespace cagecore
