// Anchors: the standard cages whose form and neighbours show how their crystal lies.
#pragma once

#include <optional>

#include "cagecore/measures/grains/orientation.hpp"
#include "cagecore/measures/links.hpp"

namespace cagecore {

// The cages of the crystals. P is 5^12 6^3.
enum class Letter : std::uint8_t { other, D, T, P, H, S, L };

// The cages' links, as each cage sees them.
struct Lattice {
  struct Neighbour {
    Index cage;
    std::uint8_t face;  // its size
    Shift shift;
  };

  Lattice(Run& run, const Cages& cages, const Isomers& isomers, const Links& links);

  Vec3 vector(Index cage, Neighbour to) const {
    return centres[to.cage] - centres[cage] + cages.sites->box.translation(to.shift);
  }

  const Cages& cages;
  Array<Letter> letters;
  Array<Vec3> centres;
  Ragged<Neighbour> neighbours;
};

struct Anchor {
  Orientation orientation;
  Crystal crystal;
  // Whether it has at least half of the neighbours that it has in that crystal, and no other.
  bool is_core;
};

std::vector<std::optional<Anchor>> find_anchors(Run& run, const Lattice& lattice);

bool is_cage_of(Letter letter, Crystal crystal);

}  // namespace cagecore
