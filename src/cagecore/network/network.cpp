#include "cagecore/network/network.hpp"

#include "cagecore/network/listing.hpp"

namespace cagecore {

std::shared_ptr<const Bonds> find_hydrogen_bonds(Run& run, Neighbours& neighbours,
                                                 const AdditiveAtoms& additives,
                                                 const NetworkOptions& options) {
  const Frame& frame = neighbours.frame();
  const auto of_water = neighbours.hydrogen_bonds(run, options.angle, options.block_size);
  // A results folder has where its additives are, but not their atoms.
  if (frame.additives.empty() || additives.size() == 0) return of_water;

  Array<std::int64_t> pairs = find_additive_bonds(run, frame.oxygens, frame.hydrogens, additives,
                                                  frame.box, neighbours.cutoff(), options.angle);
  const Array<Index> between_waters = list_bonds(run, *of_water, false).pairs;
  pairs.append(between_waters);
  return std::make_shared<const Bonds>(bonds_from_pairs(
      run, pairs, frame.n_vertices(), frame.vertices(), frame.box, Index(frame.oxygens.size())));
}

Rings find_filtered_rings(Run& run, std::shared_ptr<const Bonds> bonds,
                          const NetworkOptions& options) {
  Rings rings = find_rings(run, bonds, options.min_ring, options.max_ring, options.chords);
  if (options.filtered) return filter_rings(run, rings, options.filter);
  return rings;
}

}  // namespace cagecore
