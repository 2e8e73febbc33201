#include "cagecore/measures/lifetimes/moves.hpp"

#include <algorithm>

namespace cagecore {
namespace {

// How many of two ascending lists' items are in both.
template <class T>
std::size_t count_common(Span<T> a, Span<T> b) {
  std::size_t common = 0;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const T x = a[i], y = b[j];
    common += x == y;
    i += x <= y;
    j += y <= x;
  }
  return common;
}

// Each edge once, ascending.
std::vector<std::uint64_t> edges_of(const CageList& cages, Index cage) {
  const Span<Index> waters = cages.waters[cage];
  std::vector<std::uint64_t> edges;
  for (Index face = cages.face_offsets[cage]; face < cages.face_offsets[cage + 1]; ++face) {
    const Span<Local> corners = cages.faces[face];
    for (std::size_t i = 0; i < corners.size(); ++i) {
      const Local from = corners[i], to = corners[next_corner(i, corners.size())];
      if (from < to) edges.push_back(std::uint64_t{waters[from]} << 32 | waters[to]);
    }
  }
  std::sort(edges.begin(), edges.end());
  return edges;
}

}  // namespace

CageMove name_move(const CageList& before, Index old_cage, const CageList& after, Index new_cage) {
  // The waters that each move loses and gains, and then the edges.
  constexpr std::size_t changes[][4] = {{0, 2, 2, 5}, {2, 0, 5, 2}, {0, 0, 2, 2}, {1, 1, 3, 3}};
  const Span<Index> old_waters = before.waters[old_cage], new_waters = after.waters[new_cage];
  const std::size_t kept = count_common(old_waters, new_waters);
  for (const auto& change : changes) {
    if (old_waters.size() - kept != change[0] || new_waters.size() - kept != change[1]) continue;
    const std::vector<std::uint64_t> old_edges = edges_of(before, old_cage),
                                     new_edges = edges_of(after, new_cage);
    const std::size_t common = count_common<std::uint64_t>(old_edges, new_edges);
    if (old_edges.size() - common == change[2] && new_edges.size() - common == change[3]) {
      return CageMove(&change - changes);
    }
  }
  return CageMove::compound;
}

}  // namespace cagecore
