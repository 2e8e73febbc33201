// Which pentagons share an edge with each of GRADE's rings.
#pragma once

#include "cagecore/compat/grade/grade.hpp"

namespace cagecore::grade {

// A pentagon that shares edges with some ring.
struct Touch {
  Index pentagon;
  unsigned edges;  // which, as a bit for each of that ring's
};

// A row per ring, in no order. A pentagon does not touch itself.
struct Touches {
  Ragged<Touch> pentagons, hexagons;
};

Touches find_touches(Run& run, const Ragged<Index>& neighbours, const Rings& rings);

}  // namespace cagecore::grade
