#include "cagecore/measures/nucleus.hpp"

#include <numeric>

namespace cagecore {

void CageSums::add(Run& run, CageTable& table, Span<Index> chosen) {
  const Cages& all = table.cages;
  const Isomers& isomers = table.isomers(run);
  const Occupants& occupants = table.occupants(run);
  const Array<Shape>& shapes = table.shapes(run).each;
  const Array<double>& face_areas = table.shapes(run).face_areas;
  const Ragged<std::uint8_t>& shared = table.links(run).shared;
  std::vector<std::array<Index, 3>> counts(all.types.size());  // by type, as in `classes` below
  for (const Index cage : chosen) {
    ++counts[all.type_of[cage]][all.kinds[cage] != Kind::fsic];
    counts[all.type_of[cage]][2] += isomers.standard(cage) != Standard::none;
    occupied += !occupants.guests[cage].empty();
    volume += shapes[cage].volume;
    for (Index face = shared.offsets[cage]; face < shared.offsets[cage + 1]; ++face) {
      surface_area += face_areas[face] * (1 - shared.values[face]);
    }
  }
  Class* const classes[] = {&incomplete, &complete, &standard};
  for (std::size_t type = 0; type < counts.size(); ++type) {
    for (int k = 0; k < 3; ++k) {
      classes[k]->cages += counts[type][k];
      if (counts[type][k] > 0) classes[k]->types.insert(all.types[type]);
    }
  }
}

void CageSums::add(const CageSums& other) {
  for (const auto some : {&CageSums::incomplete, &CageSums::complete, &CageSums::standard}) {
    (this->*some).cages += (other.*some).cages;
    (this->*some).types.insert((other.*some).types.begin(), (other.*some).types.end());
  }
  occupied += other.occupied;
  volume += other.volume;
  surface_area += other.surface_area;
  for (std::size_t i = 0; i < links.size(); ++i) links[i] += other.links[i];
}

void record_nucleus(const CageSums& sums, const MoleculeCounts& molecules, Record& out) {
  auto record_class = [&](const std::string& key, const CageSums::Class& some) {
    out.add_count(key, some.cages);
    out.add_count(key + "_types", some.types.size());
  };
  out.add_count("cages", sums.cages());
  record_class("incomplete", sums.incomplete);
  record_class("complete", sums.complete);
  record_class("standard", sums.standard);
  out.add_mean("occupancy", sums.occupied, sums.cages());
  out.set_real("specific_surface", sums.surface_area / sums.volume);
  out.set_real("radius", molecules.radius);
  out.add_count("waters", molecules.waters);
  out.add_count("guests", molecules.guests);
  out.add_count("adsorbed", molecules.adsorbed);
  const double links = std::accumulate(sums.links.begin(), sums.links.end(), 0.0);
  out.add_mean("links_per_cage", links, sums.cages());
  record_crystallinity(sums.links, out);
  out.set_real("equivalent_radius", std::cbrt(3 * sums.volume / (4 * pi)));
  out.set_real("gyration_radius", molecules.gyration_radius);
  out.set_real("asphericity", molecules.asphericity);
  out.set_point("centre", molecules.centre);
}

}  // namespace cagecore
