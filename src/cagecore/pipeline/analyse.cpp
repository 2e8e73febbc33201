#include "cagecore/pipeline/analyse.hpp"

#include "cagecore/measures/without_ice.hpp"

namespace cagecore {
namespace {

Record start_record(FrameHeader header) {
  Record record;
  record.add_count("frame", header.index);
  record.set_real("time", header.time);
  if (std::isnan(header.time) && !std::isnan(header.step)) record.add_count("step", header.step);
  record.add_count("waters", header.n_waters);
  if (header.after_break) record.add_count("after_break", 1);
  return record;
}

// The lengths of its vectors, the angles between them and its volume, if there is a box.
void record_box(const Box& box, Record& record) {
  const Span<Vec3> rows = box.rows();
  if (rows.empty()) return;
  Record& out = record.object("box");
  for (int k = 0; k < 3; ++k) out.set_real(std::array{"a", "b", "c"}[k], norm(rows[k]));
  for (int k = 0; k < 3; ++k) {
    const Vec3 first = rows[(k + 1) % 3], second = rows[(k + 2) % 3];
    const double cosine = dot(first, second) / (norm(first) * norm(second));
    out.set_real(std::array{"alpha", "beta", "gamma"}[k], std::acos(cosine) / pi * 180);
  }
  out.set_real("volume", std::abs(dot(rows[0], cross(rows[1], rows[2]))));
}

// For the volume of a solution, which must not depend on the measures.
void record_guest_count(std::size_t count, Record& record) {
  record.object(aside_key).add_count("guests", double(count));
}

void record_counts(Run& run, const Plan& plan, const MeasureInput& input, const KnownCages& known,
                   Record& record) {
  const Cages& cages = input.table.cages;
  record.add_count("bonds", !known.bonds.empty() ? known.bonds[0]
                            : input.owned        ? input.owned->bonds
                                                 : input.rings.bonds->size());
  const auto ring_counts = !known.rings.empty() ? known.rings
                           : input.owned        ? input.owned->ring_counts
                                                : input.rings.counts(run);
  for (int size = plan.search.network.min_ring; size <= plan.search.network.max_ring; ++size) {
    record.object("rings").add_count(std::to_string(size), ring_counts.at(size));
  }
  Array<std::size_t> by_type(cages.types.size(), 0);
  std::array<std::size_t, kind_names.size()> by_kind{};
  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    by_type[cages.type_of[cage]] += input.owns_cage(cage);
    by_kind[std::size_t(cages.kinds[cage])] += input.owns_cage(cage);
  }
  record.add_count("total", by_kind[0] + by_kind[1] + by_kind[2]);
  Record& counts = record.object("counts", Record::Order::by_type);
  for (std::size_t type = 0; type < by_type.size(); ++type) {
    if (by_type[type] > 0) counts.add_count(input.table.type_names[type], by_type[type]);
  }
  for (std::size_t kind = 0; kind < by_kind.size() && plan.counts_kinds; ++kind) {
    record.object("kinds").add_count(kind_names[kind], by_kind[kind]);
  }
}

// The counts, then each measure, and the means of their columns.
void measure_frame(Run& run, const Plan& plan, const Rings& rings, CageTable& table,
                   const KnownCages& known, const Owned* owned, const Block* block,
                   Record& record) {
  std::vector<std::string> wanted = plan.wanted;
  wanted.insert(wanted.end(), plan.kept.begin(), plan.kept.end());
  for (const TypeMeans& means : plan.means) {
    wanted.insert(wanted.end(), means.keys.begin(), means.keys.end());
  }
  const MeasureInput input{rings, table, plan.options, plan.search.network, plan.finds_cages,
                           owned, block, wanted};
  if (plan.finds_cages) record_counts(run, plan, input, known, record);
  // These go first, since they find on the way what the guests would need a pass of their own for.
  auto has = [&all = plan.measures](Measure one) {
    return std::count(all.begin(), all.end(), one);
  };
  if (has(&record_order)) table.waters.guest_links(run, McgLimits(plan.options));
  if (has(&record_shape)) table.whole_shapes(run);
  if (has(&record_phases)) table.phases(run);
  for (const Measure measure : plan.measures) measure(run, input, record);
  for (const TypeMeans& means : plan.means) {
    record_type_means(run, table, means, owned ? owned->cages : Span<std::uint8_t>(),
                      Record::Order::by_type, record);
  }
}

Rings search_rings(Run& run, const Plan& plan, Neighbours& neighbours,
                   const AdditiveAtoms& additives, const Smoothing& smoothing) {
  if (!plan.finds_rings) return {};
  auto bonds = smoothing.own ? std::make_shared<const Bonds>(
                                   vote_on_bonds(run, *smoothing.own->bonds, smoothing.window))
                             : search_bonds(run, plan, neighbours, additives);
  return find_filtered_rings(run, std::move(bonds), plan.search.network);
}

// By the caller's numbers, lower water first.
Array<Index> unsorted_pairs(const Bonds& bonds) {
  const Array<Index>& order = bonds.sites->order;
  Array<Index> pairs(4 * bonds.size() + 2);
  std::size_t size = 0;
  for (Index site = 0; site < order.size(); ++site) {
    for (const Dart& dart : bonds.darts[site]) {
      pairs[size] = order[site];
      pairs[size + 1] = order[dart.water];
      size += 2 * (order[site] <= order[dart.water]);
    }
  }
  pairs.resize(size);
  return pairs;
}

TrackedFrame track(Run& run, const Plan& plan, const Bonds& bonds, CageTable& table,
                   bool after_break) {
  const Frame& frame = table.frame();
  const Span<Vec3> rows = frame.box.rows();
  // The bonds tell whether the four-ring aggregations of the frame before have survived.
  return {std::int64_t(frame.oxygens.size()),
          table.type_names,
          table.cages.type_of,
          table.cages.kinds,
          table.occupants(run).guests,
          find_species(frame),
          plan.finds_only_secs ? Array<Index>() : unsorted_pairs(bonds),
          frame.guests.empty() ? Array<Vec3>() : frame.vertices(),
          {frame.guests.begin(), frame.guests.end()},
          {rows.begin(), rows.end()},
          frame.box.periodic_rows(),
          after_break,
          {}};
}

// Where waters lie on one another, the rings may tangle so that no search ends in good time. Such a
// frame gets many times what a liquid takes.
Cages find_in_time(Run& run, Finder finder, const Rings& rings, const FinderOptions& options) {
  const std::size_t count = rings.bonds->n_overlaps;
  if (count < 10 || finder == find_cages_grid) return finder(run, rings, options);
  run.limit_time(1 + 5e-5 * rings.sites().size(),
                 "the waters overlap: " + std::to_string(count) +
                     " pairs of oxygens are within 1 Å, and the search for cages does not end; is "
                     "the box too small, or are atoms listed twice?");
  Cages cages = finder(run, rings, options);
  run.limit_time(0, "");
  return cages;
}

}  // namespace

std::shared_ptr<const Bonds> search_bonds(Run& run, const Plan& plan, Neighbours& neighbours,
                                          const AdditiveAtoms& additives) {
  if (plan.uses_neighbours) neighbours.expect_near();
  return find_hydrogen_bonds(run, neighbours, additives, plan.search.network);
}

Cages search_cages(Run& run, Finder finder, const Rings& rings, const FinderOptions& options,
                   Neighbours* neighbours) {
  Cages cages = find_in_time(run, finder, rings, options);
  if (!options.without_ice) return cages;
  if (!neighbours) throw Error("leaving ice out needs a frame, and the bonds came without one");
  return without_ice(run, cages, *neighbours);
}

std::unique_ptr<FrameResult> analyse_frame(Run& run, const Plan& plan, FrameHeader header,
                                           Neighbours* neighbours, const AdditiveAtoms& additives,
                                           const Rings* rings, const KnownCages& known,
                                           const Smoothing& smoothing, bool is_kept,
                                           std::unique_ptr<CageTable>* table) {
  std::optional<Rings> own_rings;
  if (!rings)
    rings = &own_rings.emplace(search_rings(run, plan, *neighbours, additives, smoothing));
  FinderOptions options = plan.search.options;
  if (plan.only_counts && !is_kept && !table) options.finish = Finish::for_counting;
  auto found = std::make_unique<CageTable>(
      known.table        ? known.table->cages
      : plan.finds_cages ? search_cages(run, plan.search.finder, *rings, options, neighbours)
                         : Cages{},
      neighbours, plan.options);
  std::optional<Owned> owned;
  if (plan.within) {
    const Frame& frame = found->frame();
    owned = find_owned(run, *rings, found->cages, frame, zone_of(frame, *plan.within));
    Array<std::uint8_t>* const flags[] = {&owned->cages, &owned->guests, &owned->waters};
    for (const Owner owner : owners) {
      if (known.bonds.empty()) break;
      Array<std::uint8_t> stored = known.table->within(owner);
      if (!stored.empty()) *flags[int(owner)] = std::move(stored);
    }
    header.n_waters = std::count(owned->waters.begin(), owned->waters.end(), true);
    found->set_within(*owned);
  }

  auto done = std::make_unique<FrameResult>();
  FrameResult& result = *done;
  Record record = start_record(header);
  measure_frame(run, plan, *rings, *found, known, owned ? &*owned : nullptr, nullptr, record);
  record_box(neighbours ? neighbours->frame().box : rings->sites().box, record);
  if (neighbours) record_guest_count(neighbours->frame().guests.size(), record);
  if (smoothing.own) record.object(aside_key).set_real("voters", smoothing.window.size());
  if (smoothing.is_checked && plan.finds_cages) {
    const Rings own = find_filtered_rings(run, smoothing.own->bonds, plan.search.network);
    auto count_secs = [](const Cages& some) {
      return double(std::count(some.kinds.begin(), some.kinds.end(), Kind::sec));
    };
    record.object(aside_key).set_real("smoothed", count_secs(found->cages));
    record.object(aside_key).set_real(
        "unsmoothed", count_secs(search_cages(run, plan.search.finder, own, options, neighbours)));
  }
  result.record = record.as_columns();
  result.members = std::move(found->members);

  if (plan.tracks) {
    for (Index cage = 0; cage < found->cages.size(); ++cage) {
      if (!owned || owned->cages[cage]) result.tracked_cages.push_back(cage);
    }
    result.tracked = track(run, plan, *rings->bonds, *found, header.after_break);
    if (owned) result.tracked.select(result.tracked_cages);
    // The tracker gives the ids, when the frame's turn has come.
    for (const char* key : {"cage.cage", "cage.identity"}) {
      found->set_column(key, make_column(found->cages.size(), [](std::size_t) { return NAN; }));
    }
  }
  for (const std::string& key : is_kept ? plan.kept : std::vector<std::string>()) {
    Array<double>& values = result.columns.set(found->column(run, key)).values;
    // No table has the waters beyond the zone, and nulls take no room.
    if (!owned || owner_of(key) != Owner::water) continue;
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = owned->waters[i] ? values[i] : NAN;
  }
  own_rings.reset();
  if (neighbours && !table) {
    found->waters = WaterTable(neighbours, plan.options);
    neighbours->clear();
  }
  if (plan.for_folder) result.checksum = found->frame().checksum();
  if (plan.tracks || is_kept) {
    *result.cages = list_cages(run, found->cages, is_kept && may_have_far_vertices(found->cages));
  }
  if (plan.tracks && !owned) {
    result.tracked.keys = find_keys(run, *result.cages, result.tracked);
  }
  if (is_kept) result.packed = pack_frame(run, found->frame(), *result.cages);
  result.is_kept = is_kept;
  result.cages->displacements = Array<Vec3>();
  if (table) *table = std::move(found);
  return done;
}

BlockSum::BlockSum(FrameHeader header, const Frame& outline, int scratch)
    : whole_{outline, Scratch(scratch), {}}, record_(start_record(header)) {}

void BlockSum::add(Run& run, const Plan& plan, Neighbours& neighbours, const Region& core,
                   Span<std::int64_t> water_numbers, Span<std::int64_t> guest_numbers) {
  const Rings rings = search_rings(run, plan, neighbours, {}, {});
  CageTable table(find_in_time(run, plan.search.finder, rings, plan.search.options), &neighbours,
                  plan.options);
  const Owned owned = find_owned(run, rings, table.cages, neighbours.frame(),
                                 [&](Vec3 point) { return core.contains(point); });
  const Block block{whole_, water_numbers, guest_numbers};
  measure_frame(run, plan, rings, table, {}, &owned, &block, record_);
  record_guest_count(std::count(owned.guests.begin(), owned.guests.end(), true), record_);
}

RecordColumns BlockSum::finish() {
  for (const auto& [type, carried] : std::exchange(whole_.carried, {})) carried->finish(record_);
  record_box(whole_.outline.box, record_);
  return record_.as_columns();
}

}  // namespace cagecore
