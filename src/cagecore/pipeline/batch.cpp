#include "cagecore/pipeline/batch.hpp"

#include <deque>

#include "cagecore/atoms/bonding.hpp"
#include "cagecore/atoms/gather.hpp"
#include "cagecore/base/system_file.hpp"
#include "cagecore/io/lines.hpp"

namespace cagecore {
namespace {

// In ångström. These limits are all stricter than those of Python's readers.
constexpr double furthest = 1e9, least_volume_share = 1e-6, least_arm = 0.4;

bool is_usual_box(const Basis& rows) {
  const auto [a, b, c] = rows;
  const double volume = std::abs(dot(a, cross(b, c)));
  for (const Vec3 row : rows) {
    if (!(norm(row) > 1e-6 && norm(row) < furthest)) return false;
  }
  return volume > least_volume_share * norm(a) * norm(b) * norm(c);
}

class Gatherer {
 public:
  Gatherer(const FrameRecipe& recipe, const FileStretch& file, const FileStretch* guests)
      : recipe_(recipe), file_(file), guests_(guests) {}

  void pass_over(std::size_t row) {
    for (const FileStretch* stretch : {&file_, guests_}) {
      if (stretch && stretch->format->guesses()) stretch->format->check(bytes_of(*stretch, row));
    }
  }

  // It lasts until the next call.
  Frame gather(std::size_t row) {
    waters_ = {};
    const FileFrame atoms = read(file_, row, recipe_.n_atoms, recipe_.scale);
    const FileFrame apart =
        guests_ ? read(*guests_, row, recipe_.n_guest_atoms, recipe_.guest_scale) : FileFrame{};
    time = std::abs(atoms.time) < 1e300 ? atoms.time : NAN;
    step = atoms.step;
    Frame frame = recipe_.model;
    frame.origin = atoms.origin * recipe_.scale;
    if (!recipe_.keeps_box) {
      if (atoms.box.has_value() == frame.box.rows().empty()) refuse_unusual();
      if (atoms.box) frame.box = Box(atoms.box->data(), frame.box.periodic_rows());
      if (atoms.box && std::isnan(frame.origin.x)) {
        const auto [a, b, c] = *atoms.box;
        frame.origin = recipe_.centre - (a + b + c) * 0.5;
      }
    }
    const Span<Vec3> of_guests = (guests_ ? apart : atoms).positions;
    waters_ = gather_waters(alone_, atoms.positions, recipe_.oxygens, recipe_.hydrogens, frame.box,
                            longest_oh);
    if (waters_.n_broken > 0 ||
        (!waters_.hydrogens.empty() &&
         norm(waters_.hydrogens[0] - waters_.oxygens[0]) < least_arm) ||
        !bonds_hold(of_guests, recipe_.bonded_first, recipe_.bonded_second, recipe_.longest_bonds,
                    frame.box)) {
      refuse_unusual();
    }
    molecules_ = gather_molecules(alone_, of_guests, recipe_.members, recipe_.offsets, frame.box);
    frame.oxygens = waters_.oxygens;
    frame.hydrogens = waters_.hydrogens;
    frame.guests = molecules_.centres;
    frame.guest_atoms = molecules_.atoms;
    return frame;
  }

  double time = NAN, step = NAN;

 private:
  std::string_view bytes_of(const FileStretch& stretch, std::size_t row) {
    const auto [offset, size] = stretch.frames.at(row);
    return stretch.text.empty() ? stretch.file.read(offset, size, buffer_)
                                : stretch.text.substr(offset, size);
  }

  FileFrame read(const FileStretch& stretch, std::size_t row, std::size_t n_atoms, double scale) {
    FileFrame frame = stretch.format->read(bytes_of(stretch, row));
    Array<Vec3>& points = frame.positions;
    for (std::size_t i = 0; scale != 1 && i < points.size(); ++i) points[i] = points[i] * scale;
    for (int k = 0; k < 3 && frame.box; ++k) (*frame.box)[k] = (*frame.box)[k] * scale;
    const Span<double> numbers(reinterpret_cast<const double*>(points.data()), 3 * points.size());
    if (points.size() != n_atoms || !all_within(alone_, numbers, furthest) ||
        (frame.box && !recipe_.keeps_box && !is_usual_box(*frame.box))) {
      refuse_unusual();
    }
    return frame;
  }

  const FrameRecipe& recipe_;
  const FileStretch& file_;
  const FileStretch* guests_;
  Run alone_;
  Array<char> buffer_;
  Waters waters_;
  Molecules molecules_;
};

// Does what it can of the tracker's step from one frame to the next.
void compare(Run& run, const FrameResult& before, FrameResult& after) {
  if (!before.tracked.keys || !after.tracked.keys) return;
  const TrackerKeys& keys = *before.tracked.keys;
  const EarlierCages earlier{before.cages, before.cages->waters, keys.hashes, keys.qwra_bonds};
  after.tracked.keys->succession = find_succession(run, earlier, *after.cages, *after.tracked.keys);
}

// The thread that looks for the frames would else be the one to fetch the whole file from disk.
void fetch_later(const FileStretch& stretch, std::size_t lead) {
  if (lead == 0 || stretch.frames.empty() || !stretch.text.empty()) return;
  const FrameBytes first = stretch.frames.front(), last = stretch.frames.back();
  const std::size_t size = last.offset + last.size - first.offset;
  read_ahead(stretch.file.descriptor, first.offset + lead * size, size + first.size);
}

// A frame that has been read, and may be in the windows of those about it.
struct HeldFrame {
  HeldFrame(const FrameRecipe& recipe, const FileStretch& file, const FileStretch* guests)
      : gatherer(recipe, file, guests) {}

  Gatherer gatherer;
  std::optional<Neighbours> neighbours;
  std::optional<Voter> voter;
};

}  // namespace

void FileStretch::locate(std::int64_t offset, std::size_t count) {
  while (frames.size() < count) {
    const FrameBytes next = format->locate(file, offset);
    if (next.size == 0) return;
    frames.push_back(next);
    offset = next.offset + next.size;
  }
}

void FileStretch::cut(std::size_t n_lines) {
  for (std::size_t offset = 0;; offset += frames.back().size) {
    const LineCount next = count_lines(text.substr(offset), n_lines);
    if (next.lines < n_lines || next.bytes == 0) return;
    frames.push_back({std::int64_t(offset), std::int64_t(next.bytes)});
  }
}

Batch analyse_batch(Run& run, const Plan& plan, const FrameRecipe& recipe, const FileStretch& file,
                    const FileStretch* guests, Span<WantedFrame> wanted) {
  fetch_later(file, recipe.lead);
  if (guests) fetch_later(*guests, recipe.lead);
  Batch batch;
  const std::size_t size = std::min(file.frames.size(), (guests ? *guests : file).frames.size());
  const std::size_t halo = recipe.halo;
  std::deque<HeldFrame> held;  // row r is at r % held.size()
  while (held.size() <= 2 * halo) held.emplace_back(recipe, file, guests);
  try {
    for (const WantedFrame* next = wanted.begin(); batch.n_passed < size; ++batch.n_passed) {
      run.poll();
      const std::size_t row = batch.n_passed;
      HeldFrame& latest = held[row % held.size()];
      if (next == wanted.end() || row + halo < std::size_t(next->row)) {
        latest.gatherer.pass_over(row);
        continue;
      }
      latest.neighbours.reset();
      latest.neighbours.emplace(latest.gatherer.gather(row), recipe.cutoff);
      if (halo > 0) latest.voter.emplace(run, search_bonds(run, plan, *latest.neighbours, {}));
      if (row < next->row + halo) continue;

      HeldFrame& own = held[next->row % held.size()];
      Smoothing smoothing{{}, halo > 0 ? &*own.voter : nullptr, next->is_checked};
      for (std::size_t i = row - 2 * halo; halo > 0 && i <= row; ++i) {
        smoothing.window.push_back(&held[i % held.size()].voter.value());
      }
      const double time = own.gatherer.time, step = own.gatherer.step;
      if (recipe.needs_steps && std::isnan(step)) refuse_unusual();
      const FrameHeader header{double(next->number), recipe.has_own_times ? 0 : time, step,
                               double(recipe.oxygens.size()), false};
      batch.results.push_back(analyse_frame(run, plan, header, &*own.neighbours, {}, nullptr, {},
                                            smoothing, next->is_kept, nullptr));
      own.neighbours.reset();
      if (const std::size_t n = batch.results.size(); n > 1)
        compare(run, *batch.results[n - 2], *batch.results[n - 1]);
      batch.stamps.append({time, step});
      ++next;
    }
  } catch (const Error&) {  // it ends the batch
  }
  Array<TrackedFrame*> tracked;
  for (const auto& result : batch.results) {
    if (result->tracked.keys) tracked.push_back(&result->tracked);
  }
  if (!tracked.empty()) survey_ahead(tracked);
  return batch;
}

bool gives_model(const FrameRecipe& recipe, const FileStretch& file, const FileStretch* guests,
                 const Frame& model, double time, double step) {
  auto same = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  try {
    Gatherer gatherer(recipe, file, guests);
    const Frame frame = gatherer.gather(0);
    return frame.checksum() == model.checksum() && same(gatherer.time, time) &&
           same(gatherer.step, step) && same(frame.origin.x, model.origin.x) &&
           same(frame.origin.y, model.origin.y) && same(frame.origin.z, model.origin.z);
  } catch (const Error&) {
    return false;
  }
}

}  // namespace cagecore
