#include "cagecore/io/text_format.hpp"

#include "cagecore/atoms/gather.hpp"
#include "cagecore/io/lines.hpp"
#include "cagecore/io/numbers.hpp"
#include "cagecore/parallel/sort.hpp"

namespace cagecore {
namespace {

// The plainest spellings, on which all readers agree. Returns where it ends.
const char* end_of_number(const char* at, const char* end, bool is_whole) {
  auto pass_digits = [&](std::ptrdiff_t least, std::ptrdiff_t most) {
    const char* const first = at;
    while (at != end && is_digit(*at)) ++at;
    if (at - first < least || at - first > most) refuse_unusual();
  };
  auto pass = [&](char one, char other) {
    const bool is_there = at != end && (*at == one || *at == other);
    at += is_there;
    return is_there;
  };
  if (!is_whole) pass('-', '-');
  pass_digits(1, 15);
  if (!is_whole && pass('.', '.')) pass_digits(0, 20);
  if (!is_whole && pass('e', 'E')) {
    pass('+', '-');
    pass_digits(1, 2);
  }
  return at;
}

// Takes text that fits a template off the front of `text`, and calls take(letter, number).
template <class Take>
void match_template(std::string_view pattern, std::string_view& text, Take take) {
  const char *at = text.data(), *const end = at + text.size();
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    const char* const next = skip_blanks(at, end);
    if (pattern[i] == ' ') {
      if (std::exchange(at, next) == next) refuse_unusual();
    } else if (pattern[i] == '%' && pattern.at(++i) != '%') {
      double number;
      at = end_of_number(next, end, pattern[i] == 's');
      if (!read_number({next, std::size_t(at - next)}, 0, number)) refuse_unusual();
      take(pattern[i], number);
    } else {
      if (i == 0 || pattern[i] == '\n' || pattern[i - 1] == '\n') at = next;
      if (at == end || *at++ != pattern[i]) refuse_unusual();
    }
  }
  text.remove_prefix(at - text.data());
}

Vec3 row_of(const std::vector<double>& numbers, std::size_t row) {
  return {numbers.at(3 * row), numbers.at(3 * row + 1), numbers.at(3 * row + 2)};
}

template <class T>
void reorder(Array<T>& column, Span<Index> order) {
  if (column.empty() || order.empty()) return;
  Array<T> sorted(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) sorted[i] = column[order[i]];
  column = std::move(sorted);
}

}  // namespace

Array<Vec3> dump_cell(Span<double> n) {
  if (n.size() == 12) {
    return {{n[0], n[1], n[2]}, {n[4], n[5], n[6]}, {n[8], n[9], n[10]}, {n[3], n[7], n[11]}};
  }
  if (n.size() != 6 && n.size() != 9) refuse_unusual();
  // The bounds enclose the tilted box.
  const std::size_t w = n.size() / 3;
  const double xy = w == 3 ? n[2] : 0, xz = w == 3 ? n[5] : 0, yz = w == 3 ? n[8] : 0;
  const Vec3 low{n[0] - std::min({0.0, xy, xz, xy + xz}), n[w] - std::min(0.0, yz), n[2 * w]};
  const Vec3 high{n[1] - std::max({0.0, xy, xz, xy + xz}), n[w + 1] - std::max(0.0, yz),
                  n[2 * w + 1]};
  // Adding zero turns a tilt of -0 into 0.
  return {
      {high.x - low.x, 0, 0}, {xy + 0, high.y - low.y, 0}, {xz + 0, yz + 0, high.z - low.z}, low};
}

TextFormat::TextFormat(TextLayout layout, std::string_view model)
    : layout_(std::move(layout)), usual_size_(model.size()) {
  AtomScanner scanner;
  atoms_ = scan(split(model).rows, scanner);
  atoms_.positions = {};
  labels_ = scanner.labels();
  const bool is_first = model.substr(0, layout_.landmark.size()) == layout_.landmark;
  layout_.landmark.insert(0, 1, '\n');
  landmark_due_ = is_first ? 0 : model.find(layout_.landmark) + 1;
  if (landmark_due_ == 0 && !is_first) refuse_unusual();
  landmark_due_ += layout_.lines_to_end > 0 ? 0 : usual_size_;
}

FrameBytes TextFormat::locate(const OpenFile& file, std::int64_t offset) const {
  const std::int64_t room = 1024 + 4 * (layout_.head.size() + layout_.foot.size());
  const std::int64_t due = offset + landmark_due_, furthest = usual_size_ / 2;
  Array<char> buffer;
  for (std::int64_t reach = 1024;; reach *= 8) {
    const std::int64_t first = std::max(due - std::min(reach, furthest), offset + 1) - 1;
    const std::int64_t start = std::max(first - room, offset);
    const std::string_view text = file.read(start, 2 * (due - first + room), buffer);
    std::size_t at = text.find(layout_.landmark, first - start);  // of the newline before it
    const bool is_found = at != text.npos;
    for (int i = layout_.lines_to_end; i > 0 && at != text.npos; --i) at = text.find('\n', at + 1);
    for (int i = layout_.lines_to_end; i < 0 && at != text.npos; ++i) {
      at = text.substr(0, at).rfind('\n');
    }
    if (at != text.npos) return {offset, start + std::int64_t(at) + 1 - offset};
    if (is_found || reach >= furthest) return {offset, 0};
  }
}

TextFormat::Parts TextFormat::split(std::string_view bytes) const {
  Parts parts;
  auto take = [&](char letter, double number) {
    if (letter == 't') parts.time = number * layout_.time_factor / layout_.time_divisor;
    if (letter == 's') parts.step = number;
    if (letter == 'b') parts.box.push_back(number);
  };
  match_template(layout_.head, bytes, take);
  const LineCount rows = count_lines(bytes, layout_.n_rows);
  parts.rows = bytes.substr(0, rows.bytes);
  bytes.remove_prefix(rows.bytes);
  match_template(layout_.foot, bytes, take);
  // A time of 0 in femtoseconds may be no time at all.
  if (rows.lines != layout_.n_rows || !bytes.empty() ||
      (parts.time == 0 && layout_.time_divisor != 1)) {
    refuse_unusual();
  }
  return parts;
}

void TextFormat::check(std::string_view bytes) const { split(bytes); }

AtomTable TextFormat::scan(std::string_view rows, AtomScanner& scanner) const {
  Run alone;
  scanner.scan(alone, rows, layout_.rows, 0, layout_.n_rows);
  AtomTable atoms = scanner.take(alone);
  const Order order = order_by(alone, atoms.ids);
  if (order.repeated != no_index) refuse_unusual();
  reorder(atoms.positions, order.items);
  reorder(atoms.labels, order.items);
  reorder(atoms.molecules, order.items);
  atoms.ids =
      atoms.ids.empty() ? serial_starts(atoms.serials) : serial_starts(atoms.ids, order.items);
  return atoms;
}

FileFrame TextFormat::read(std::string_view bytes) const {
  const Parts parts = split(bytes);
  AtomScanner scanner(labels_);
  AtomTable atoms = scan(parts.rows, scanner);
  if (atoms.labels != atoms_.labels || atoms.molecules != atoms_.molecules ||
      atoms.ids != atoms_.ids) {
    refuse_unusual();
  }

  FileFrame frame{std::move(atoms.positions), {}, {NAN, NAN, NAN}, parts.time, parts.step};
  if (!layout_.origin.empty()) frame.origin = row_of(layout_.origin, 0);
  Array<Vec3> transform;
  for (std::size_t row = 0; row < 4 && !layout_.transform.empty(); ++row) {
    transform.push_back(row_of(layout_.transform, row));
  }
  std::vector<double> box = layout_.box;
  if (!parts.box.empty() && layout_.box_places.empty()) {
    Array<Vec3> cell = dump_cell(parts.box);
    for (Vec3& row : cell) row = row * layout_.box_unit;
    frame.box = {cell[0], cell[1], cell[2]};
    frame.origin = cell[3];
    if (layout_.is_scaled) transform = cell;
  } else if (!box.empty()) {
    // Formats have their own ways to say that there is no box: with zeros, or a cube of 1.
    auto is_length = [](double number) { return std::abs(number) > 1; };
    for (std::size_t i = 0; i < 9 && !parts.box.empty(); ++i) {
      if (std::none_of(parts.box.begin(), parts.box.end(), is_length)) refuse_unusual();
      const std::size_t place = layout_.box_places.at(i);
      box.at(i) = place < parts.box.size() ? parts.box[place] * layout_.box_factors.at(i) : 0;
      box[i] *= layout_.box_unit;
    }
    frame.box = {row_of(box, 0), row_of(box, 1), row_of(box, 2)};
  }
  if (!transform.empty()) {
    Run alone;
    transform_points(alone, frame.positions.data(), frame.positions.size(), transform.data(),
                     transform[3]);
  }
  return frame;
}

}  // namespace cagecore
