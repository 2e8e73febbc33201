#include "cagecore/measures/phases.hpp"

#include "cagecore/geometry/nearest_point.hpp"
#include "cagecore/measures/gas_volume.hpp"
#include "cagecore/measures/measure.hpp"
#include "cagecore/parallel/disjoint_sets.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

// Waters in a guest's shell: with fewer than the first it may be gas, and with fewer than the
// second it is. So many of them in cages make half a cage.
constexpr std::size_t wet_shell = 16, dry_shell = 8, half_cage_waters = 10;
constexpr std::size_t least_body = 5, least_hydrate = 4, least_bulk = 200;
// In ångström: how far the bulk solution is from gas and hydrate, and how far from its centre a
// large molecule has atoms.
constexpr double bulk_depth = 8, large_extent = 2;

// Incomplete cages fill much of a liquid too.
bool is_complete(const Cages& cages, Index cage) { return cages.kinds[cage] != Kind::fsic; }

// For each vertex by the caller's numbering, whether it is in a cluster of so many complete cages.
// Cages that share a water are in one cluster.
Array<std::uint8_t> in_clusters(Run& run, const Cages& cages, std::size_t count,
                                std::size_t least) {
  Array<std::uint8_t> flags(count, false);
  if (cages.size() == 0) return flags;
  const Index none = Index(cages.size());
  Array<Index> owner(cages.sites->size(), none), met_by(cages.size() + 1, none), touched;
  DisjointSets sets(run, cages.size());
  for (Index cage = 0; cage < cages.size(); ++cage) {
    if (!is_complete(cages, cage)) continue;
    if (least == 1) {
      for (const Node vertex : cages.surfaces.vertices[cage]) owner[vertex.water] = cage;
      continue;
    }
    // The earlier cages that it touches, each once. A branch for each would be mispredicted.
    touched.resize(cages.surfaces.vertices[cage].size() + 1);
    std::size_t n_touched = 0;
    met_by[none] = cage;
    for (const Node vertex : cages.surfaces.vertices[cage]) {
      const Index other = touched[n_touched] = std::exchange(owner[vertex.water], cage);
      n_touched += std::exchange(met_by[other], cage) != cage;
    }
    for (std::size_t i = 0; i < n_touched; ++i) sets.join(cage, touched[i]);
  }
  Array<Index> sizes(cages.size() + 1, 0);
  for (Index cage = 0; cage < cages.size(); ++cage) ++sizes[sets.root(cage)];
  for (Index cage = 0; cage < cages.size(); ++cage) sizes[cage] = sizes[sets.root(cage)];
  for (std::size_t site = 0; site < owner.size(); ++site) {
    flags[cages.sites->order[site]] = sizes[owner[site]] >= least;
  }
  return flags;
}

struct ShellCount {
  Index waters = 0, in_cages = 0;
  bool is_round_centre = false;  // and not round the atoms of a large molecule
};

class ShellCounter {
 public:
  ShellCounter(const Frame& frame, const RoughGrid& waters, Span<std::uint8_t> in_cages)
      : frame_(frame), order_(waters.sites().order), near_(waters), in_cages_(in_cages) {}

  ShellCount operator()(Index guest) {
    const Vec3 centre = frame_.guests[guest];
    Span<Vec3> atoms;
    double extent = 0;
    if (!frame_.guest_offsets.empty()) {
      const Index first = frame_.guest_offsets[guest],
                  size = frame_.guest_offsets[guest + 1] - first;
      if (!frame_.guest_atoms.empty()) atoms = {&frame_.guest_atoms[first], size};
      for (const Vec3 atom : atoms) extent = std::max(extent, norm(atom - centre));
      // Without its atoms, a large molecule is taken for a ball.
      if (atoms.empty() && size > 8) extent = std::cbrt(size);
    }
    const double radius = Neighbours::hydration_radius;
    const bool is_large = extent > large_extent;
    ShellCount count{0, 0, !is_large};
    for (const auto& [node, vector] : near_(frame_.box.wrap(centre), radius + is_large * extent)) {
      auto is_near = [&, at = centre + vector](Vec3 atom) {
        return norm2(atom - at) <= radius * radius;
      };
      if (is_large && !atoms.empty() && std::none_of(atoms.begin(), atoms.end(), is_near)) continue;
      ++count.waters;
      count.in_cages += in_cages_[order_[node.water]];
    }
    return count;
  }

 private:
  const Frame& frame_;
  Span<Index> order_;
  BallQuery near_;
  Span<std::uint8_t> in_cages_;
};

// The molecules of each species, and then the waters, that are far from all gas and hydrate.
Array<double> count_bulk(Run& run, const MeasureInput& input, const Species& species) {
  CageTable& table = input.table;
  const Frame& frame = table.frame();
  const Phases& phases = table.phases(run);
  const auto is_hydrate = in_clusters(run, table.cages, frame.n_vertices(), least_hydrate);
  Array<Vec3> others;
  for (std::size_t water = 0; water < frame.oxygens.size(); ++water) {
    if (is_hydrate[water]) others.push_back(frame.oxygens[water]);
  }
  Array<double> counts(species.names.size() + 1, 0);
  if (frame.oxygens.size() - others.size() < least_bulk) return counts;
  for (const Piece& body : phases.bodies) others.append(body.points);
  std::optional<CellList> cells;
  if (!others.empty()) cells.emplace(run, others, frame.box, bulk_depth);
  auto is_bulk = [&](Vec3 point) {
    return !cells || !cells->has_near(cells->sites().box.wrap(point));
  };
  Array<std::uint8_t> flags(frame.oxygens.size());
  run.loop(flags.size(), [&](std::size_t water) {
    flags[water] = !is_hydrate[water] && input.owns_water(water) && is_bulk(frame.oxygens[water]);
  });
  counts.back() = double(std::count(flags.begin(), flags.end(), true));
  for (std::size_t guest = 0; guest < frame.guests.size() && counts.back() >= least_bulk; ++guest) {
    // A lone cage that forms round a dissolved guest by chance does not take it out of the
    // solution.
    counts[species.of_guest[guest]] += phases.phase_of[guest] != Phase::gas &&
                                       input.owns_guest(guest) && is_bulk(frame.guests[guest]);
  }
  return counts;
}

void record_bodies(Run& run, CageTable& table, Record& out) {
  const std::vector<Piece>& bodies = table.phases(run).bodies;
  const Array<double> volumes = measure_gas_volumes(run, bodies, table.neighbours());
  Array<Vec3> centres;
  for (const Piece& body : bodies) centres.push_back(body.centre(table.frame()));
  out.set_list("body", bodies, [&](const Piece& body) { return &body - bodies.data(); });
  out.set_list("shape", bodies, [](const Piece& body) { return body.windings.size(); });
  out.set_list("molecules", bodies, [](const Piece& body) { return body.members.size(); });
  out.set_list("volume", volumes);
  out.set_list("x", centres, [](Vec3 centre) { return centre.x; });
  out.set_list("y", centres, [](Vec3 centre) { return centre.y; });
  out.set_list("z", centres, [](Vec3 centre) { return centre.z; });
}

}  // namespace

Phases find_phases(Run& run, const Cages& cages, const Occupants& occupants, Neighbours& neighbours,
                   double gas_link) {
  const Frame& frame = neighbours.frame();
  const std::size_t n = frame.guests.size();
  Phases found{Array<Phase>(n, Phase::dissolved),
               Array<Binding>(n, Binding::free),
               Array<Index>(n, no_index),
               {}};
  if (n == 0) return found;
  for (const Index guest : occupants.guests.values) {
    found.phase_of[guest] = Phase::caged;
    found.binding_of[guest] = Binding::cage;
  }
  const Array<std::uint8_t> in_cages = in_clusters(run, cages, frame.n_vertices(), 1);
  const RoughGrid &waters = neighbours.water_grid(run), &guests = neighbours.guest_grid(run);
  Array<ShellCount> shells(n, ShellCount{});
  const Blocks parts = even_blocks(n);
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    ShellCounter count(frame, waters, in_cages);
    for (Index guest = parts[part]; guest < parts[part + 1]; ++guest) {
      if (found.phase_of[guest] != Phase::caged) shells[guest] = count(guest);
    }
  });

  neighbours.hydration_numbers.resize(n, no_index);
  for (std::size_t guest = 0; guest < n; ++guest) {
    if (shells[guest].is_round_centre) neighbours.hydration_numbers[guest] = shells[guest].waters;
  }

  auto is_dry = [&](Index guest) {
    return found.phase_of[guest] != Phase::caged && !frame.is_ion(guest) &&
           shells[guest].waters < wet_shell;
  };
  BallQuery near(guests);
  found.bodies = find_pieces(
      n, is_dry, [&](Index guest) { return frame.guests[guest]; },
      [&](Index guest, auto visit) {
        for (const auto& [node, vector] : near(frame.box.wrap(frame.guests[guest]), gas_link)) {
          visit(guests.sites().order[node.water], vector);
        }
      });
  sort_stably(found.bodies,
              [](const Piece& a, const Piece& b) { return a.members.size() > b.members.size(); });
  while (!found.bodies.empty() && found.bodies.back().members.size() < least_body)
    found.bodies.pop_back();
  for (Index body = 0; body < found.bodies.size(); ++body) {
    for (const Index guest : found.bodies[body].members) found.body_of[guest] = body;
  }

  for (Index guest = 0; guest < n; ++guest) {
    if (found.phase_of[guest] == Phase::caged) continue;
    const Index n_waters = shells[guest].waters, n_in_cages = shells[guest].in_cages;
    const bool is_gas = n_waters < dry_shell || found.body_of[guest] != no_index;
    found.phase_of[guest] = frame.is_ion(guest)              ? Phase::ion
                            : is_gas                         ? Phase::gas
                            : 4 * n_in_cages >= 3 * n_waters ? Phase::trapped
                                                             : Phase::dissolved;
    if (n_in_cages >= half_cage_waters) found.binding_of[guest] = Binding::half_cage;
  }
  return found;
}

Array<double> hydrate_distances(Run& run, const Cages& cages, const Frame& frame) {
  const auto is_hydrate = in_clusters(run, cages, frame.n_vertices(), least_hydrate);
  Array<Vec3> points;
  for (std::size_t water = 0; water < frame.oxygens.size(); ++water) {
    if (is_hydrate[water]) points.push_back(frame.oxygens[water]);
  }
  const NearestPoint hydrate(points, frame.box);
  Array<double> distances(frame.guests.size());
  run.loop(distances.size(), [&](std::size_t guest) {
    distances[guest] = points.empty() ? NAN : hydrate.distance(frame.guests[guest]);
  });
  return distances;
}

void record_phases(Run& run, const MeasureInput& input, Record& record) {
  CageTable& table = input.table;
  const Phases& phases = table.phases(run);
  const Species species = find_species(table.frame());
  std::vector<std::array<double, phase_names.size()>> counts(species.names.size());
  Array<Index> bound;  // of the guests that are sites of a molecule
  table.members.of_bodies.resize(species.of_guest.size());
  for (Index guest = 0; guest < species.of_guest.size(); ++guest) {
    table.members.of_bodies[guest] = phases.body_of[guest] + 1;
    if (!input.owns_guest(guest)) continue;
    ++counts[species.of_guest[guest]][std::size_t(phases.phase_of[guest])];
    const bool is_site = species.names[species.of_guest[guest]].find(':') != std::string::npos;
    if (is_site && phases.binding_of[guest] != Binding::free) bound.push_back(guest);
  }

  Record& out = record.object("phases");
  Record &by_species = out.object("species", Record::Order::by_name),
         &fractions = out.object("mole_fraction", Record::Order::by_name);
  const Array<double> bulk = count_bulk(run, input, species);
  const double n_bulk =
      bulk.back() < least_bulk ? 0 : std::accumulate(bulk.begin(), bulk.end(), 0.0);
  for (std::size_t one = 0; one < counts.size(); ++one) {
    fractions.add_mean(species.names[one], bulk[one], n_bulk);
    // An ion outside a cage is in no phase.
    if (counts[one][std::size_t(Phase::ion)] > 0) continue;
    Record& own = by_species.object(species.names[one]);
    for (std::size_t k = 0; k < std::size_t(Phase::ion); ++k)
      own.add_count(phase_names[k], counts[one][k]);
  }
  out.add_count("bulk_waters", bulk.back());
  double n_bubbles = 0, largest = 0;
  for (const Piece& body : phases.bodies) {
    n_bubbles += body.windings.empty();
    if (body.windings.empty()) largest = std::max(largest, double(body.members.size()));
  }
  out.add_count("bodies", phases.bodies.size());
  out.add_count("bubbles", n_bubbles);
  out.add_count("largest_bubble", largest);

  Record& aside = record.object(aside_key);
  record_bodies(run, table, aside.object("bodies"));
  for (Index one = 0; one < counts.size() && !bound.empty(); ++one) {
    Array<double> own;
    for (const Index guest : bound) {
      if (species.of_guest[guest] == one) own.push_back(guest);
    }
    if (!own.empty()) aside.object("bound").set_list(species.names[one], own);
  }
}

}  // namespace cagecore
