// A libFuzzer harness for the text scanners. SCANNER chooses one: gro, pdb, columns, grade, xtc,
// xdr (whole frames of xtc and trr) or frames (of text, as workers read them).
#include <cstdlib>
#include <string>

#include "cagecore/compat/grade/grade.hpp"
#include "cagecore/io/atom_lines.hpp"
#include "cagecore/io/binary_formats.hpp"
#include "cagecore/io/lines.hpp"
#include "cagecore/io/numbers.hpp"
#include "cagecore/io/text_format.hpp"
#include "cagecore/io/xtc.hpp"

namespace {

using namespace cagecore;

void require(bool holds) {
  if (!holds) std::abort();
}

// The fast path must agree with the general one, and that with the C library.
void check_numbers(std::string_view text) {
  double fast = 0, general = 0;
  if (text.size() >= 8 && read_8_3(text.data(), 0, fast)) {
    require(read_number(text.substr(0, 8), 0, general) && fast == general &&
            std::signbit(fast) == std::signbit(general));
  }
  const std::string word(
      text.substr(0, std::min(text.find_first_not_of("0123456789.eE+-"), size_t{50})));
  if (read_number(word, 0, general)) require(general == std::strtod(word.c_str(), nullptr));
}

// A line without its newline never goes through the vector lanes, which must agree with it.
void check_line_by_line(std::string_view text, const AtomTable& together) {
  Run run;
  AtomScanner scanner;
  try {
    while (!text.empty()) scanner.scan(run, take_line(text), "gro", 1, 0);
  } catch (const Error&) {
    require(false);
  }
  const AtomTable apart = scanner.take(run);
  require(apart.labels == together.labels && apart.molecules == together.molecules);
  for (std::size_t i = 0; i < apart.positions.size(); ++i) {
    require(std::memcmp(&apart.positions[i], &together.positions[i], sizeof(Vec3)) == 0);
  }
}

void read_xdr(std::string_view bytes) {
  const XdrFormat format(bytes.substr(0, 4) != std::string_view("\0\0\7\311", 4));
  const std::size_t n_atoms = format.header(bytes).atoms;
  require(format.read(bytes).positions.size() == n_atoms);
}

void read_like_a_dump(std::string_view text) {
  TextLayout layout{};
  layout.head = "ITEM: TIMESTEP\n%s\nITEM: BOX\n%b %b\n%b %b\n%b %b\nITEM: ATOMS\n";
  layout.n_rows = 2;
  layout.rows = "=ilxyz";
  layout.landmark = "ITEM: ATOMS\n";
  layout.time_factor = layout.time_divisor = layout.box_unit = layout.is_scaled = true;
  const TextFormat format(
      layout, "ITEM: TIMESTEP\n0\nITEM: BOX\n0 9\n0 9\n0 9\nITEM: ATOMS\n1 2 0 0 0\n2 1 0 0 0\n");
  require(format.read(text).positions.size() == 2);
}

// The input is an xtc frame from its second atom count on, without the size of its positions.
void decode(std::string_view frame) {
  if (frame.size() < 36) return;
  auto word = [frame](int i) {
    std::uint32_t value = 0;
    for (const char c : frame.substr(4 * i, 4)) value = value << 8 | static_cast<unsigned char>(c);
    return static_cast<std::int32_t>(value);
  };
  const XtcPacking packing{1000, {word(2), word(3), word(4)}, {word(5), word(6), word(7)}, word(8)};
  const auto n_atoms = static_cast<std::uint32_t>(word(0));
  require(decode_xtc(frame.substr(36), n_atoms, packing).size() == n_atoms);
}

void scan(std::string_view text, const std::string& layout) {
  Run run;
  AtomScanner scanner;
  scanner.scan(run, text, layout, 1, 2'000'000'000);
  const AtomTable table = scanner.take(run);
  require(table.labels.size() == table.positions.size());
  for (const Index label : table.labels) require(label < scanner.labels().size());
  if (layout == "gro") check_line_by_line(text, table);
  for (const Vec3 p : table.positions)
    require(std::isfinite(p.x) && std::isfinite(p.y) && std::isfinite(p.z));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::string scanner = std::getenv("SCANNER") ? std::getenv("SCANNER") : "gro";
  std::string_view text(reinterpret_cast<const char*>(data), size);
  check_numbers(text);
  require(count_lines(text, -1).lines == std::size_t(std::count(text.begin(), text.end(), '\n')));
  try {
    if (scanner == "grade") {
      const std::string_view box = take_line(text);
      const grade::Frame frame = grade::read_frame(text, box);
      require(!frame.outside_domain.empty() || frame.water.size() % 4 == 0);
    } else if (scanner == "xtc") {
      decode(text);
    } else if (scanner == "xdr") {
      read_xdr(text);
    } else if (scanner == "frames") {
      read_like_a_dump(text);
    } else if (scanner == "columns") {
      const std::string layout = "=" + std::string(take_line(text).substr(0, 12));
      scan(text, layout);
    } else {
      scan(text, scanner);
    }
  } catch (const Error&) {
  }
  return 0;
}
