// A libFuzzer harness for the text scanners. SCANNER chooses one: gro, pdb, columns or grade.
#include <cstdlib>
#include <string>

#include "cagecore/finders/grade/grade.hpp"
#include "cagecore/text/atom_lines.hpp"
#include "cagecore/text/lines.hpp"
#include "cagecore/text/numbers.hpp"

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

void scan(std::string_view text, const std::string& layout) {
  Run run;
  AtomScanner scanner;
  scanner.scan(run, text, layout, 1, 2'000'000'000);
  const AtomTable table = scanner.take();
  require(table.labels.size() == table.positions.size());
  for (const Index label : table.labels) require(label < scanner.labels().size());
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
