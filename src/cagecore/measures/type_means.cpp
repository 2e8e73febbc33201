#include "cagecore/measures/type_means.hpp"

namespace cagecore {
namespace {

// Of the values that are not null.
struct Mean {
  double sum = 0, count = 0;

  void add(double value) {
    if (std::isnan(value)) return;
    sum += value;
    ++count;
  }
  double value() const { return count > 0 ? sum / count : NAN; }
};

double value_of_cage(Run& run, CageTable& table, Owner owner, Span<double> values, Index cage) {
  if (owner == Owner::cage) return values[cage];
  Mean mean;
  if (owner == Owner::guest) {
    for (const Index guest : table.occupants(run).guests[cage]) mean.add(values[guest]);
    return mean.value();
  }
  for (const Node vertex : table.cages.surfaces.vertices[cage]) {
    const Index water = table.cages.sites->order[vertex.water];
    if (water < values.size()) mean.add(values[water]);  // else it is an additive
  }
  return mean.value();
}

}  // namespace

void record_type_means(Run& run, CageTable& table, const TypeMeans& means,
                       Span<std::uint8_t> chosen, Record::Order order, Record& record) {
  Record* types = &record;
  for (const std::string& key : means.path) {
    types = &types->object(key, &key == &means.path.back() ? order : Record::Order::as_added);
  }
  const Array<Index>& type_of = table.cages.type_of;
  Array<Record*> objects(table.type_names.size(), nullptr);
  for (Index cage = 0; cage < type_of.size(); ++cage) {
    Record*& object = objects[type_of[cage]];
    if (object || !(chosen.empty() || chosen[cage])) continue;
    object = &types->object(table.type_names[type_of[cage]]);
  }
  for (const std::string& key : means.keys) {
    const Span<double> values = table.column(run, key).values;
    const Owner owner = owner_of(key);
    std::vector<Mean> by_type(objects.size());
    for (Index cage = 0; cage < type_of.size(); ++cage) {
      if (!chosen.empty() && !chosen[cage]) continue;
      by_type[type_of[cage]].add(value_of_cage(run, table, owner, values, cage));
    }
    const std::string_view name = std::string_view(key).substr(key.find('.') + 1);
    for (std::size_t type = 0; type < objects.size(); ++type) {
      if (objects[type]) objects[type]->add_mean(name, by_type[type].sum, by_type[type].count);
    }
  }
}

}  // namespace cagecore
