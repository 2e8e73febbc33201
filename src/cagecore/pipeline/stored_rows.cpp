#include "cagecore/pipeline/stored_rows.hpp"

#include "cagecore/measures/network_order.hpp"

namespace cagecore {
namespace {

struct DecodedFrame {
  Array<Vec3> points;
  Columns columns;  // first the kept ones, and then those that were asked for
};

Frame frame_of(const FrameLayout& layout, Span<Vec3> points, Frame frame) {
  check_stored(std::size_t(layout.n_guests) == frame.guests.size() &&
               std::size_t(layout.n_additives) == frame.additives.size());
  const Vec3* next = points.begin();
  auto take = [&](std::size_t count) {
    return Span<Vec3>(std::exchange(next, next + count), count);
  };
  frame.oxygens = take(layout.n_waters);
  frame.hydrogens = take(layout.n_hydrogens);
  frame.guests = take(layout.n_guests);
  frame.additives = take(layout.n_additives);
  frame.box = layout.box_of_frame();
  frame.origin = layout.origin;
  return frame;
}

// The values of the members that are in the zone, if there is one.
Column reported(Column column, Span<std::uint8_t> within) {
  std::size_t size = 0;
  for (std::size_t i = 0; i < column.values.size(); ++i) {
    if (within.empty() || within[i]) column.values[size++] = column.values[i];
  }
  column.values.resize(size);
  return column;
}

// Each frame has its own names for the classes of a column.
class ColumnJoiner {
 public:
  void add(const Column& more) {
    joined.key = more.key;
    Array<double> number_of;
    for (const std::string& name : more.names) {
      const auto [entry, is_new] = numbers_.try_emplace(name, double(numbers_.size()));
      if (is_new) joined.names.push_back(name);
      number_of.push_back(entry->second);
    }
    const std::size_t start = joined.values.size();
    joined.values.append(more.values);
    for (std::size_t i = start; i < joined.values.size() && !number_of.empty(); ++i) {
      double& value = joined.values[i];
      if (!std::isnan(value)) value = number_of[std::size_t(value)];
    }
  }

  Column joined;

 private:
  std::unordered_map<std::string, double> numbers_;
};

}  // namespace

StoredRows read_rows(Run& run, const StoredFrames& frames, FrameDecoder& decoder, Span<Index> rows,
                     const std::vector<std::string>& keys, const Neighbours& model,
                     const NetworkOptions& network, const MeasureOptions& options) {
  const Owner owner = owner_of(keys.at(0));
  // Each frame is coded against the one before, so only the rest is done side by side.
  std::vector<DecodedFrame> decoded(rows.size());
  run.for_each(2, [&](std::size_t task, int) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      run.poll();
      if (task == 0) {
        decoded[i].points = decoder.points(frames, rows[i]);
        continue;
      }
      if (owner == Owner::guest)
        decoder.add_columns(frames, rows[i], Owner::cage, decoded[i].columns);
      decoder.add_columns(frames, rows[i], owner, decoded[i].columns);
    }
  });

  auto measure = [&](Run& threads, std::size_t i) {
    const Frame frame = frame_of(frames.layouts[rows[i]], decoded[i].points, model.frame());
    Neighbours neighbours(frame, model.cutoff());
    CageTable table(owner == Owner::water ? Cages{} : frames.restore(threads, rows[i], frame),
                    &neighbours, options);
    // A liquid's rings would take a tenth of its folder, so they are searched again.
    const std::string rings_key = "water.rings";
    if (std::count(keys.begin(), keys.end(), rings_key) && !decoded[i].columns.find(rings_key)) {
      const Rings rings = find_filtered_rings(
          threads, find_hydrogen_bonds(threads, neighbours, {}, network), network);
      table.set_column(rings_key, as_column(count_rings_through(rings, frame.oxygens.size())));
    }
    for (Column& kept : std::exchange(decoded[i].columns, {}).each) {
      const std::string key = kept.key;
      table.set_column(key, std::move(kept));
    }
    const Array<std::uint8_t> within = table.within(owner);
    for (const std::string& key : keys) {
      decoded[i].columns.each.push_back(reported(table.column(threads, key), within));
    }
  };
  if (rows.size() == 1) {
    measure(run, 0);
  } else {
    run.for_each(rows.size(), [&](std::size_t i, int) {
      Run alone;
      measure(alone, i);
    });
  }

  StoredRows out;
  std::vector<ColumnJoiner> joiners(keys.size());
  for (DecodedFrame& frame : decoded) {
    out.sizes.push_back(to_index(frame.columns.each.front().values.size()));
    auto joiner = joiners.begin();
    for (const Column& column : frame.columns.each) joiner++->add(column);
    frame = {};
  }
  for (ColumnJoiner& joiner : joiners) out.columns.each.push_back(std::move(joiner.joined));
  return out;
}

}  // namespace cagecore
