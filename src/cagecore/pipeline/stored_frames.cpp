#include "cagecore/pipeline/stored_frames.hpp"

#include "cagecore/base/digests.hpp"
#include "cagecore/io/rice.hpp"

namespace cagecore {
namespace {

// What a frame's coordinates are changes from, given those of the frame before.
Span<std::int64_t> reference_for(Span<FrameLayout> layouts, std::size_t row,
                                 Span<std::int64_t> before) {
  return row > 0 && layouts[row].is_like(layouts[row - 1]) ? before : Span<std::int64_t>();
}

}  // namespace

void StoredFrames::check() const {
  cages.check();
  check_stored(frame_cages, layouts.size());
  check_stored(far_vertices, layouts.size());
  check_stored(coordinates, layouts.size());
  kept.check(layouts.size());
  for (const Index cage : frame_cages.values) check_stored(cage < cages.size());
  for (std::size_t row = 0; row < layouts.size(); ++row) {
    const FrameLayout& layout = layouts[row];
    for (const std::int64_t count : {layout.n_waters, layout.n_guests, layout.n_additives}) {
      check_stored(count >= 0 && count < no_index);
    }
    check_stored(layout.per_angstrom > 0 &&
                 (layout.n_hydrogens == 0 || layout.n_hydrogens == 2 * layout.n_waters));
    check_stored(3 * layout.n_points() / 8 <= coordinates[row].size());  // a bit for each at least
  }
}

Span<std::int64_t> FrameDecoder::coordinates(const StoredFrames& frames, std::size_t row) {
  if (row + 1 < n_read_) n_read_ = 0;
  for (; n_read_ <= row; ++n_read_) {
    latest_ = rice_decode(frames.coordinates[n_read_], 3 * frames.layouts[n_read_].n_points(),
                          reference_for(frames.layouts, n_read_, latest_));
  }
  return latest_;
}

void FrameDecoder::add_columns(const StoredFrames& frames, std::size_t row, Owner owner,
                               Columns& columns) {
  // It is put back only once it is sound, since damage leaves a coder half way through a frame.
  ColumnsSoFar state = std::exchange(by_owner_[int(owner)], {});
  if (row + 1 < state.n_read) state = {};
  for (; state.n_read <= row; ++state.n_read) {
    check_stored(state.n_read < frames.layouts.size());
    state.coder.decode(frames.kept, state.n_read, owner, frames.members(state.n_read),
                       state.latest);
  }
  for (const Column& column : state.latest.each) columns.set(column);
  by_owner_[int(owner)] = std::move(state);
}

Index& FrameStorer::newest_like(Span<Index> waters) {
  std::uint64_t sum = 0;
  for (const std::uint64_t water : waters) sum += water * water * water;
  const Index number = hashes_.insert(std::int64_t(mix_bits(sum)));
  return number < newest_.size() ? newest_[number] : newest_.emplace_back() = no_index;
}

FrameStorer::FrameStorer(StoredFrames earlier) : frames(std::move(earlier)) {
  for (Index cage = 0; cage < frames.cages.size(); ++cage) {
    older_.push_back(std::exchange(newest_like(frames.cages.waters[cage]), cage));
  }
  if (frames.layouts.empty()) return;
  FrameDecoder decoder;
  const Span<std::int64_t> last = decoder.coordinates(frames, frames.layouts.size() - 1);
  latest_.assign(last.begin(), last.end());
  for (std::size_t row = 0; row < frames.layouts.size(); ++row) {
    Columns unused;
    for (const Owner owner : owners) {
      coder_.decode(frames.kept, row, owner, frames.members(row), unused);
    }
  }
}

void FrameStorer::add(std::size_t place, PackedFrame& packed, const CageList& cages,
                      const Columns& columns) {
  frames.layouts.emplace_back(packed.layout).place = place;
  rice_encode(packed.coordinates, reference_for(frames.layouts, frames.layouts.size() - 1, latest_),
              frames.coordinates.values);
  frames.coordinates.end_row();
  latest_ = std::move(packed.coordinates);
  frames.far_vertices.add_row(packed.far_vertices);

  for (std::size_t cage = 0; cage < cages.size(); ++cage) {
    Index& newest = newest_like(cages.waters[cage]);
    Index same = newest;
    while (same != no_index && !frames.cages.is_same(same, cages, cage)) same = older_[same];
    if (same == no_index) {
      older_.push_back(std::exchange(newest, same = to_index(frames.cages.size())));
      frames.cages.add(cages, cage);
    }
    frames.frame_cages.values.push_back(same);
  }
  frames.frame_cages.end_row();
  coder_.encode(columns, frames.members(frames.layouts.size() - 1), frames.kept);
}

}  // namespace cagecore
