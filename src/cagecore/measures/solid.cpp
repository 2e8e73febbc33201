#include "cagecore/measures/solid.hpp"

#include <numeric>

#include "cagecore/base/digests.hpp"
#include "cagecore/cages/listing.hpp"
#include "cagecore/measures/fronts.hpp"
#include "cagecore/measures/nucleus.hpp"
#include "cagecore/measures/ruler.hpp"
#include "cagecore/measures/water_clusters.hpp"

namespace cagecore {
namespace {

// Incomplete cages and non-SECs fill much of a liquid too, so only SECs count.
Array<std::uint8_t> in_secs(const CageTable& table) {
  Array<Index> secs;
  for (Index cage = 0; cage < table.cages.size(); ++cage) {
    if (table.cages.kinds[cage] == Kind::sec) secs.push_back(cage);
  }
  const Array<Index> memberships = count_memberships(table.cages, secs);
  Array<std::uint8_t> solid(table.frame().oxygens.size());
  for (std::size_t water = 0; water < solid.size(); ++water) solid[water] = memberships[water] > 0;
  return solid;
}

// A liquid has many interfacial waters by chance, so one counts only beside a bulk water.
Array<std::uint8_t> by_chill(Run& run, Neighbours& neighbours, Span<Chill> classes) {
  Array<std::uint8_t> solid(classes.size());
  for (std::size_t water = 0; water < solid.size(); ++water) {
    solid[water] = is_bulk_ice(classes[water]) || classes[water] == Chill::hydrate;
  }
  solid = with_neighbours(run, *neighbours.within_cutoff(run), solid);
  for (std::size_t water = 0; water < solid.size(); ++water) {
    solid[water] &= classes[water] != Chill::other;
  }
  return solid;
}

// The options "solid.q6" and the like are the weights of a sum, which must be above "solid.above".
// A sum with an undefined value never is.
Array<std::uint8_t> by_threshold(Run& run, const MeasureInput& input) {
  Array<double> sums(input.table.frame().oxygens.size(), 0);
  for (int degree = 1; degree <= max_degree; ++degree) {
    for (const auto& [name, column] :
         {std::pair("solid.q", &Steinhardt::q), std::pair("solid.qbar", &Steinhardt::qbar)}) {
      const auto weight = input.options.find(name + std::to_string(degree));
      if (weight == input.options.end()) continue;
      const Array<double>& values = input.table.waters.steinhardt(run, degree).*column;
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += weight->second * values[i];
    }
  }
  Array<std::uint8_t> solid(sums.size());
  std::transform(sums.begin(), sums.end(), solid.begin(),
                 [limit = input.options.at("solid.above")](double sum) { return sum > limit; });
  return solid;
}

// The waters whose numbers hash lowest, so that frames have them in common without knowing of one
// another. Their positions across the slab show how it drifts.
void record_markers(const Frame& frame, const Piece& body, const Slabs& slabs, Record& out) {
  constexpr std::size_t count = 16;
  Array<Index> markers(std::min(count, body.members.size()), 0);
  std::partial_sort_copy(body.members.begin(), body.members.end(), markers.begin(), markers.end(),
                         [](Index a, Index b) { return mix_bits(a + 1) < mix_bits(b + 1); });
  out.set_list("markers", markers, [](Index water) { return water; });
  out.set_list("marker_positions", markers, [&](Index water) {
    return std::round(100 * slabs.position_of(slabs.place_of(frame.oxygens[water]))) / 100;
  });
}

void record_slab(Run& run, const MeasureInput& input, int axis, Record& record) {
  const Frame& frame = input.table.frame();
  const SolidSlab slab = find_slab(frame, solid_waters(run, input), axis);
  Record& out = record.object("solid");
  out.set_list("fronts", slab.fronts);
  out.add_count("front_count", slab.fronts.size());
  out.set_real("thickness", slab.thickness);

  const Piece& body = largest_solid(run, input);
  const Slabs slabs(frame, axis);
  Record& aside = record.object(aside_key).object("solid");
  aside.set_real("lower_face", slab.faces.empty() ? NAN : slab.faces[0]);
  aside.set_real("upper_face", slab.faces.empty() ? NAN : slab.faces[1]);
  aside.set_real("period", slabs.periodic() ? slabs.width() : NAN);
  aside.set_real("slabs", slab.n_slabs);
  aside.set_real("windings", body.windings.size());
  // The periodic sides of the box that a slab across the axis would span, and this solid does not.
  int n_gaps = 0;
  for (const int side : {(axis + 1) % 3, (axis + 2) % 3}) {
    n_gaps += (frame.box.periodic_rows() >> side & 1) && !body.winds_along(frame.box.cell()[side]);
  }
  aside.set_real("gaps", n_gaps);
  record_markers(frame, body, slabs, aside);
}

// The radius of the ball about its centre that holds as many waters as it has.
void record_sphere(Run& run, const MeasureInput& input, Record& record) {
  const Frame& frame = input.table.frame();
  const Piece& body = largest_solid(run, input);
  const Vec3 centre = body.members.empty() ? Vec3{NAN, NAN, NAN} : body.centre(frame);
  double radius = body.windings.empty() ? 0 : NAN;
  if (body.windings.empty() && !body.members.empty()) {
    Array<double> squares(frame.oxygens.size());
    run.loop(squares.size(), [&](std::size_t water) {
      squares[water] = norm2(frame.box.minimum_image(frame.oxygens[water] - centre));
    });
    const auto last = squares.begin() + (body.members.size() - 1);
    std::nth_element(squares.begin(), last, squares.end());
    radius = std::sqrt(*last);
  }
  record.object("solid").set_real("radius", radius);
  record.object("solid").set_point("centre", centre);
  Record& aside = record.object(aside_key).object("solid");
  aside.set_real("windings", body.windings.size());
  double asphericity = NAN;
  if (radius > 0) {
    MoleculeCounts extent;
    extent.measure_extent(frame, [&](auto visit) {
      for (const Vec3 point : body.points) visit(point);
    });
    asphericity = extent.asphericity;
  }
  aside.set_real("asphericity", asphericity);
}

}  // namespace

const Array<std::uint8_t>& solid_waters(Run& run, const MeasureInput& input) {
  CageTable& table = input.table;
  if (!table.solid) {
    table.solid = input.options.count("solid.above") ? by_threshold(run, input)
                  : input.options.count("solid.chill")
                      ? by_chill(run, table.neighbours(), table.waters.order(run).chill)
                      : in_secs(table);
  }
  return *table.solid;
}

const Piece& largest_solid(Run& run, const MeasureInput& input) {
  CageTable& table = input.table;
  if (table.largest_solid) return *table.largest_solid;
  const Array<std::uint8_t>& solid = solid_waters(run, input);
  const Bonds& pairs = *table.neighbours().within_cutoff(run);
  const Sites& sites = *pairs.sites;
  std::vector<Piece> pieces = find_pieces(
      sites.size(), [&](Index site) { return solid[sites.order[site]]; },
      [&](Index site) { return sites.positions[site]; },
      [&](Index site, auto visit) {
        for (const Dart& dart : pairs.darts[site]) {
          visit(dart.water, sites.vector(site, dart.water, dart.shift));
        }
      });
  auto is_smaller = [](const Piece& a, const Piece& b) {
    return a.members.size() < b.members.size();
  };
  Piece& body = table.largest_solid.emplace();
  if (!pieces.empty())
    body = std::move(*std::max_element(pieces.begin(), pieces.end(), is_smaller));
  for (Index& member : body.members) member = sites.order[member];
  return body;
}

void record_solid(Run& run, const MeasureInput& input, Record& record) {
  Neighbours& neighbours = input.table.neighbours();
  const Array<std::uint8_t>& solid = solid_waters(run, input);
  input.keep("water.solid", solid);
  Array<std::uint8_t> reported = solid;
  input.clear_unowned(reported);
  const double count = std::accumulate(reported.begin(), reported.end(), 0.0);
  Record& out = record.object("solid");
  out.add_count("waters", count);
  out.add_mean("fraction", count, input.n_owned_waters());
  out.add_count("largest", largest_cluster(run, *neighbours.within_cutoff(run), reported));
  if (input.options.count("profile") == 0) return;
  const int profile = int(input.options.at("profile"));
  if (profile < radial_profile) record_slab(run, input, profile, record);
  if (profile == radial_profile) record_sphere(run, input, record);
}

}  // namespace cagecore
