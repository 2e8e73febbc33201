// Where each guest is: in a cage, trapped in the solid, dissolved, or in a gas.
#pragma once

#include "cagecore/geometry/pieces.hpp"
#include "cagecore/measures/guests.hpp"

namespace cagecore {

enum class Phase : std::uint8_t { caged, trapped, dissolved, gas, ion };
[[maybe_unused]] constexpr std::array phase_names{"caged", "trapped", "dissolved", "gas", "ion"};

// How a guest sits at the hydrate.
enum class Binding : std::uint8_t { free, half_cage, cage };
[[maybe_unused]] constexpr std::array binding_names{"free", "half-cage", "cage"};

// By the number of a body's windings.
[[maybe_unused]] constexpr std::array body_shape_names{"bubble", "cylinder", "slab", "continuous"};

// In ångström: the furthest that two molecules of one body are apart.
constexpr double usual_gas_link = 5.5;

struct Phases {
  Array<Phase> phase_of;
  Array<Binding> binding_of;
  Array<Index> body_of;       // or no_index
  std::vector<Piece> bodies;  // of gas, the largest first
};

Phases find_phases(Run& run, const Cages& cages, const Occupants& occupants, Neighbours& neighbours,
                   double gas_link);

// From each guest to the nearest water of a cluster of four or more cages; NaN if there is none.
Array<double> hydrate_distances(Run& run, const Cages& cages, const Frame& frame);

void record_phases(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
