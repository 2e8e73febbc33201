// The columns that a CageTable can compute by itself. The others come from the measures' kernels.
#include <map>

#include "cagecore/measures/cage_table.hpp"
#include "cagecore/measures/composition.hpp"
#include "cagecore/measures/network_order.hpp"

namespace cagecore {
namespace {

using Getter = Column (*)(Run&, CageTable&);

template <double Shape::* member>
Column of_shapes(Run& run, CageTable& table) {
  const Array<Shape>& shapes = table.whole_shapes(run);
  return make_column(shapes.size(), [&](std::size_t cage) { return shapes[cage].*member; });
}

template <double Vec3::* axis>
Column of_centres(Run& run, CageTable& table) {
  const Array<Vec3>& centres = table.centres(run);
  return make_column(centres.size(), [&](std::size_t cage) { return centres[cage].*axis; });
}

template <Span<Vec3> Frame::* molecules, double Vec3::* axis>
Column of_positions(Run&, CageTable& table) {
  const Span<Vec3> points = table.frame().*molecules;
  return make_column(points.size(), [&](std::size_t i) { return points[i].*axis; });
}

template <Ragged<Index> Occupants::* inside>
Column of_occupants(Run& run, CageTable& table) {
  const Ragged<Index>& rows = table.occupants(run).*inside;
  return make_column(table.cages.size(), [&](std::size_t cage) { return rows[cage].size(); });
}

Column convex(Run& run, CageTable& table) {
  const Array<Shape>& shapes = table.whole_shapes(run);
  return make_column(shapes.size(),
                     [&](std::size_t cage) { return shapes[cage].convexity > convex_above; });
}

Column clusters(Run& run, CageTable& table) {
  const Array<Index>& cluster_of = table.clusters(run).cluster_of;
  return make_column(cluster_of.size(), [&](std::size_t cage) {
    return cluster_of[cage] == no_index ? NAN : double(cluster_of[cage]);
  });
}

// Each cage's place among those that are reported.
Column cage_indices(Run&, CageTable& table) {
  const Array<std::uint8_t> within = table.within(Owner::cage);
  double next = 0;
  return make_column(table.cages.size(), [&](std::size_t cage) {
    return within.empty() || within[cage] ? next++ : NAN;
  });
}

// The cage of the table that each guest is in. Where cages overlap, it is the first.
Column hosts(Run& run, CageTable& table) {
  const Ragged<Index>& inside = table.occupants(run).guests;
  Column column{{}, Array<double>(table.size(Owner::guest), NAN), {}};
  for (std::size_t cage = inside.size(); cage-- > 0;) {
    for (const Index guest : inside[cage]) column.values[guest] = double(cage);
  }
  return column;
}

Column of_hosts(Run& run, CageTable& table, const std::string& key) {
  const Column& of_cages = table.column(run, key);
  const Array<double>& host = table.column(run, "guest.host").values;
  auto value_of = [&](std::size_t guest) {
    if (std::isnan(host[guest])) return double(NAN);
    check_stored(host[guest] >= 0 && host[guest] < of_cages.values.size());
    return of_cages.values[std::size_t(host[guest])];
  };
  return make_column(host.size(), value_of, of_cages.names);
}

template <Owner owner>
Column numbers(Run&, CageTable& table) {
  return make_column(table.size(owner), [](std::size_t i) { return i; });
}

Column f4(Run& run, CageTable& table) {
  const Array<double>& values = table.waters.order(run).f4;
  return make_column(table.size(Owner::water),
                     [&](std::size_t water) { return values.empty() ? NAN : values[water]; });
}

// no_index is null.
Column of_indices(const Array<Index>& indices) {
  return make_column(indices.size(), [&](std::size_t i) {
    return indices[i] == no_index ? NAN : double(indices[i]);
  });
}

Column crystals(Run& run, CageTable& table) {
  const Grains& found = table.grains(run);
  auto crystal_of = [&](std::size_t cage) {
    const Index grain = found.grain_of[cage];
    return grain == no_index ? NAN : double(found.each[grain].crystal);
  };
  return make_column(table.cages.size(), crystal_of, {crystal_names.begin(), crystal_names.end()});
}

#define GETTER(expression) \
  []([[maybe_unused]] Run& run, CageTable& table) -> Column { return expression; }

const std::pair<std::string_view, Getter> getters[]{
    {"cage.index", cage_indices},
    {"cage.type", GETTER(as_column(table.cages.type_of, table.type_names))},
    {"cage.kind", GETTER(as_column(table.cages.kinds, kind_names))},
    {"cage.x", of_centres<&Vec3::x>},
    {"cage.y", of_centres<&Vec3::y>},
    {"cage.z", of_centres<&Vec3::z>},
    {"cage.area", of_shapes<&Shape::area>},
    {"cage.volume", of_shapes<&Shape::volume>},
    {"cage.vertex_radius", of_shapes<&Shape::vertex_radius>},
    {"cage.face_radius", of_shapes<&Shape::face_radius>},
    {"cage.convexity", of_shapes<&Shape::convexity>},
    {"cage.zeta_v", of_shapes<&Shape::zeta_v>},
    {"cage.convex", convex},
    {"cage.guests", of_occupants<&Occupants::guests>},
    {"cage.enclosed_waters", of_occupants<&Occupants::waters>},
    {"cage.isomer", GETTER(as_column(table.isomers(run).isomer_of, table.isomers(run).names))},
    {"cage.isomer_code", GETTER(as_column(table.isomers(run).isomer_of, table.isomers(run).codes))},
    {"cage.structure", GETTER(as_column(table.links(run).cage_structures, structure_names))},
    {"cage.cluster", clusters},
    {"cage.filling", find_fillings},
    {"cage.grain", GETTER(of_indices(table.grains(run).grain_of))},
    {"cage.crystal", crystals},
    {"cage.boundary", GETTER(as_column(table.grains(run).is_boundary))},

    {"guest.guest", numbers<Owner::guest>},
    {"guest.x", of_positions<&Frame::guests, &Vec3::x>},
    {"guest.y", of_positions<&Frame::guests, &Vec3::y>},
    {"guest.z", of_positions<&Frame::guests, &Vec3::z>},
    {"guest.class", GETTER(as_column(table.guest_classes(run), guest_class_names))},
    {"guest.host", hosts},
    {"guest.phase", GETTER(as_column(table.phases(run).phase_of, phase_names))},
    {"guest.body", GETTER(of_indices(table.phases(run).body_of))},
    {"guest.binding", GETTER(as_column(table.phases(run).binding_of, binding_names))},
    {"guest.hydrate_distance",
     GETTER(as_column(hydrate_distances(run, table.cages, table.frame())))},
    {"guest.cage_index", GETTER(of_hosts(run, table, "cage.index"))},
    {"guest.cage_type", GETTER(of_hosts(run, table, "cage.type"))},
    {"guest.cage", GETTER(of_hosts(run, table, "cage.cage"))},

    {"water.water", numbers<Owner::water>},
    {"water.x", of_positions<&Frame::oxygens, &Vec3::x>},
    {"water.y", of_positions<&Frame::oxygens, &Vec3::y>},
    {"water.z", of_positions<&Frame::oxygens, &Vec3::z>},
    {"water.f3", GETTER(as_column(table.waters.order(run).f3))},
    {"water.f4", f4},
    {"water.chill", GETTER(as_column(table.waters.order(run).chill, chill_names))},
    {"water.tetrahedral", GETTER(as_column(tetrahedral_orders(run, table)))},
};

#undef GETTER

Column compute(Run& run, CageTable& table, const std::string& key) {
  for (const auto& [name, getter] : getters) {
    if (name == key) return getter(run, table);
  }
  for (int degree = 1; degree <= max_degree; ++degree) {
    const bool is_plain = key == "water.q" + std::to_string(degree);
    if (!is_plain && key != "water.qbar" + std::to_string(degree)) continue;
    const Steinhardt& found = table.waters.steinhardt(run, degree);
    return as_column(is_plain ? found.q : found.qbar);
  }
  throw Damaged("it lacks the column " + key);
}

}  // namespace

CageTable::~CageTable() = default;

const Column& CageTable::column(Run& run, const std::string& key) {
  if (const Column* known = columns_.find(key)) return *known;
  return set_column(key, compute(run, *this, key));
}

const Column& CageTable::set_column(const std::string& key, Column column) {
  if (column.values.size() != size(owner_of(key))) {
    throw Damaged("the column " + key + " has " + std::to_string(column.values.size()) +
                  " values, not " + std::to_string(size(owner_of(key))));
  }
  if (key == "cage.within") clusters_.reset();
  column.key = key;
  return columns_.set(std::move(column));
}

Array<std::uint8_t> CageTable::within(Owner owner) const {
  constexpr const char* keys[] = {"cage.within", "guest.within", "water.within"};
  const Column* flags = columns_.find(keys[int(owner)]);
  Array<std::uint8_t> within(flags ? flags->values.size() : 0);
  for (std::size_t i = 0; i < within.size(); ++i) within[i] = flags->values[i] == 1;
  return within;
}

void CageTable::set_within(const Owned& owned) {
  set_column("cage.within", as_column(owned.cages));
  set_column("guest.within", as_column(owned.guests));
  set_column("water.within", as_column(owned.waters));
}

}  // namespace cagecore
