// Connected sets of points in a periodic box: each made whole, and how it meets its own images.
#pragma once

#include <vector>

#include "cagecore/geometry/frame.hpp"

namespace cagecore {

struct Piece {
  Array<Index> members;
  Array<Vec3> points;  // each beside the member that it was reached from
  // An orthonormal basis of the directions in which it joins its own images: none for a particle,
  // one for a cylinder, two for a slab.
  Array<Vec3> windings;

  void add_loop(Vec3 translation);
  bool winds_along(Vec3 direction) const;
  // The mean of its points, moved into the box. Where it winds, the mean is taken round a circle.
  Vec3 centre(const Frame& frame) const;
};

// The image of a point that lies in the frame's box, which starts at its origin or else at zero.
Vec3 in_box(Vec3 point, const Frame& frame);

// The pieces of the items that `is_chosen` accepts, in the order of their lowest members.
// for_each_link(item, visit) calls visit(other, vector to it), also for others that are not chosen.
template <class IsChosen, class PositionOf, class ForEachLink>
std::vector<Piece> find_pieces(std::size_t count, IsChosen is_chosen, PositionOf position_of,
                               ForEachLink for_each_link) {
  std::vector<Piece> pieces;
  Array<Index> place_of(count, no_index);  // in its piece
  for (Index first = 0; first < count; ++first) {
    if (place_of[first] != no_index || !is_chosen(first)) continue;
    Piece& piece = pieces.emplace_back(Piece{{first}, {position_of(first)}, {}});
    place_of[first] = 0;
    for (std::size_t next = 0; next < piece.members.size(); ++next) {
      for_each_link(piece.members[next], [&](Index other, Vec3 vector) {
        if (!is_chosen(other)) return;
        const Vec3 point = piece.points[next] + vector;
        if (place_of[other] == no_index) {
          place_of[other] = Index(piece.members.size());
          piece.members.push_back(other);
          piece.points.push_back(point);
        } else if (const Vec3 loop = point - piece.points[place_of[other]]; norm2(loop) > 1) {
          piece.add_loop(loop);
        }
      });
    }
  }
  return pieces;
}

}  // namespace cagecore
