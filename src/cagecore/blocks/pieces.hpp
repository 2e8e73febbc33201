// Joins the pieces into which the blocks of a frame cut its clusters.
//
// A piece is a connected set of the members (cages, or guests) that one block owns. A link between
// two blocks is seen once by each, and is held only from the first time to the second. So memory
// grows with the surface of what has been searched, and not with its volume.
#pragma once

#include <functional>
#include <map>
#include <memory>

#include "cagecore/geometry/vec3.hpp"

namespace cagecore {

// Sums has `absorb(Sums&& other, Vec3 move)`, where `move` takes the other's positions to its own,
// and a flag `wraps`, for a cluster that is linked to another image of itself.
template <class Sums>
class PieceJoiner {
  struct Node {
    Sums sums;
    std::shared_ptr<Node> parent;
    Vec3 move{0, 0, 0};                // to the parent's positions
    std::size_t pieces = 1, open = 1;  // of a root; open are its loose links and unreleased pieces
  };

 public:
  using Piece = std::shared_ptr<Node>;

  // One end of a link: a member's name in all blocks, and where it is as its piece has it.
  struct End {
    std::uint64_t key;
    Vec3 position;
  };

  // `on_cluster` is called with the sums of each whole cluster.
  explicit PieceJoiner(std::function<void(Sums&)> on_cluster) : on_cluster_(on_cluster) {}

  // It must be released once all its links to other blocks have been added.
  Piece start(Sums sums) { return std::make_shared<Node>(Node{std::move(sums), nullptr}); }

  void link(const Piece& piece, End own, End other) {
    const Vec3 vector = other.position - own.position;
    for (auto [at, end] = loose_.equal_range({other.key, own.key}); at != end; ++at) {
      // In a thin box, two members can be linked through several images.
      if (norm2(at->second.vector + vector) > same_place) continue;
      const Loose earlier = std::move(at->second);
      loose_.erase(at);
      join(earlier.piece, earlier.far_end, piece, own.position);
      return release(piece);
    }
    ++root_of(piece).first->open;
    loose_.insert({{own.key, other.key}, {piece, other.position, vector}});
  }

  void release(const Piece& piece) {
    const Piece root = root_of(piece).first;
    if (--root->open == 0) on_cluster_(root->sums);
  }

  // After the last block. A link is left only if a cage is too large for the halo.
  void finish() {
    for (const auto& [keys, one] : std::exchange(loose_, {})) release(one.piece);
  }

 private:
  static constexpr double same_place = 0.01;  // in Å²

  struct Loose {
    Piece piece;
    Vec3 far_end, vector;
  };

  // With the move to the root's positions.
  static std::pair<Piece, Vec3> root_of(Piece piece) {
    Vec3 move{0, 0, 0};
    for (; piece->parent; piece = piece->parent) move += piece->move;
    return {piece, move};
  }

  // The two positions are those of one member.
  void join(const Piece& a, Vec3 in_a, const Piece& b, Vec3 in_b) {
    auto [kept, kept_move] = root_of(a);
    auto [added, added_move] = root_of(b);
    Vec3 move = (in_a + kept_move) - (in_b + added_move);
    if (kept == added) {
      kept->sums.wraps |= norm2(move) > same_place;
      return;
    }
    if (kept->pieces < added->pieces) {
      std::swap(kept, added);
      move = -move;
    }
    kept->sums.absorb(std::exchange(added->sums, {}), move);
    kept->pieces += added->pieces;
    kept->open += added->open;
    added->parent = kept;
    added->move = move;
  }

  std::function<void(Sums&)> on_cluster_;
  std::multimap<std::pair<std::uint64_t, std::uint64_t>, Loose> loose_;
};

}  // namespace cagecore
