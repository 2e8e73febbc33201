#include "cagecore/measures/composition.hpp"

namespace cagecore {
namespace {

constexpr double water_mass = 18.01528;  // in daltons
// Of more species, the pairs would be too many for a table.
constexpr std::size_t most_selected = 4;

// `inside` has the species of a cage's guests.
std::string spell_filling(const Array<Index>& inside, const Species& species) {
  std::map<std::string, int> counts;
  for (const Index one : inside) ++counts[species.names[one]];
  std::string text;
  for (const auto& [name, count] : counts) {
    text += (text.empty() ? "" : " + ") + (count > 1 ? std::to_string(count) + " " : "") + name;
  }
  return text.empty() ? "empty" : text;
}

// For each two species: their ratio in the cages, over that in the gas and that in the solution.
void record_selectivity(Run& run, const MeasureInput& input, const Species& species, Record& out) {
  const Frame& frame = input.table.frame();
  std::map<std::string, Index> chosen;
  for (std::size_t guest = 0; guest < frame.guests.size() && species.names.size() > 1; ++guest) {
    if (!frame.is_ion(guest))
      chosen.try_emplace(species.names[species.of_guest[guest]], species.of_guest[guest]);
  }
  if (chosen.size() < 2 || chosen.size() > most_selected) return;
  const Array<Phase>& phase_of = input.table.phases(run).phase_of;
  std::vector<std::array<double, phase_names.size()>> counts(species.names.size());
  for (std::size_t guest = 0; guest < phase_of.size(); ++guest) {
    counts[species.of_guest[guest]][std::size_t(phase_of[guest])] += input.owns_guest(guest);
  }
  for (const auto& [key, phase] :
       {std::pair("gas", Phase::gas), std::pair("solution", Phase::dissolved)}) {
    for (const auto& [first, a] : chosen) {
      for (const auto& [second, b] : chosen) {
        if (a == b) continue;
        const auto caged = std::size_t(Phase::caged), other = std::size_t(phase);
        const double weight = counts[b][other] > 0 ? counts[b][caged] * counts[a][other] : 0;
        out.object("selectivity")
            .object(key)
            .add_mean(first + " over " + second, counts[a][caged] * counts[b][other], weight);
      }
    }
  }
}

}  // namespace

Column find_fillings(Run& run, CageTable& table) {
  const Ragged<Index>& guests = table.occupants(run).guests;
  const Species species = find_species(table.frame());
  Column column{{}, Array<double>(table.cages.size()), {}};
  std::map<Array<Index>, std::size_t> known;
  Array<Index> inside;
  for (std::size_t cage = 0; cage < column.values.size(); ++cage) {
    inside.clear();
    for (const Index guest : guests[cage]) inside.push_back(species.of_guest[guest]);
    std::sort(inside.begin(), inside.end());
    const auto [entry, is_new] = known.try_emplace(inside, known.size());
    if (is_new) column.names.push_back(spell_filling(inside, species));
    column.values[cage] = double(entry->second);
  }
  return column;
}

void record_composition(Run& run, const MeasureInput& input, Record& record) {
  CageTable& table = input.table;
  const Frame& frame = table.frame();
  const Ragged<Index>& guests = table.occupants(run).guests;
  const Species species = find_species(frame);
  const Column& fillings = table.column(run, "cage.filling");
  const std::size_t n_species = species.names.size(), n_fillings = fillings.names.size();
  Array<double> by_filling(table.type_names.size() * n_fillings, 0), holders(n_species, 0),
      masses(n_species, 0);
  std::vector<bool> is_counted(frame.guests.size());
  double n_cages = 0, n_waters = 0, n_caged = 0;
  for (Index cage = 0; cage < table.cages.size(); ++cage) {
    if (!input.owns_cage(cage)) continue;
    ++n_cages;
    ++by_filling[table.cages.type_of[cage] * n_fillings + std::size_t(fillings.values[cage])];
    n_waters += table.cages.surfaces.vertices[cage].size() / 4.0;  // four cages share each
    const Span<Index> inside = guests[cage];
    for (const Index* guest = inside.begin(); guest != inside.end(); ++guest) {
      const Index one = species.of_guest[*guest];
      holders[one] += std::none_of(inside.begin(), guest,
                                   [&](Index other) { return species.of_guest[other] == one; });
      if (is_counted[*guest]) continue;
      is_counted[*guest] = true;
      ++n_caged;
      masses[one] += frame.guest_masses.empty() ? NAN : frame.guest_masses[*guest];
    }
  }

  Record& out = record.object("composition");
  out.add_mean("hydration_number", n_waters, n_caged);
  const double total = std::accumulate(masses.begin(), masses.end(), n_waters * water_mass);
  Record &fractions = out.object("mass_fraction", Record::Order::by_name),
         &occupancies = out.object("occupancy", Record::Order::by_name);
  for (std::size_t one = 0; one < n_species; ++one) {
    fractions.set_real(species.names[one], total > 0 ? masses[one] / total : NAN);
    occupancies.add_mean(species.names[one], holders[one], n_cages);
  }
  record_selectivity(run, input, species, out);
  Record& by_type = out.object("fillings", Record::Order::by_type);
  for (std::size_t i = 0; i < by_filling.size(); ++i) {
    if (by_filling[i] == 0) continue;
    by_type.object(table.type_names[i / n_fillings], Record::Order::by_name)
        .add_count(fillings.names[i % n_fillings], by_filling[i]);
  }
}

}  // namespace cagecore
