// Some of the cages as plain polygons, each with its own points, for views in three dimensions.
#pragma once

#include "cagecore/cages/listing.hpp"
#include "cagecore/geometry/frame.hpp"

namespace cagecore {

struct Polyhedra {
  Array<Vec3> points;
  Ragged<Index> faces;  // of indices into `points`, anticlockwise as seen from outside
  Array<std::int64_t> cage_of_face;
  Array<std::int64_t> following;  // for each corner of each face, the place of the next
  Array<Index> edges;             // pairs of points: each cage's own, once
  Array<std::int64_t> triangles;  // triples of points: a fan from the first corner of each face
  Array<std::uint8_t> are_edges;  // whether the side from each of those to the next is a bond
};

// `moves` are empty, or whole box vectors for each of the chosen.
Polyhedra lay_out_polyhedra(const CageList& cages, Span<Index> chosen, Span<Vec3> moves,
                            const Frame& frame);

// For each face of a cage, its layer round a first face, as ICO builds the cage.
Array<Index> find_layers(const CageList& cages, std::size_t cage, std::size_t first_face);

}  // namespace cagecore
