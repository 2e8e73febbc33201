// How GRADE reads atoms.
#include "cagecore/compat/grade/grade.hpp"
#include "cagecore/io/gro_lanes.hpp"
#include "cagecore/io/lines.hpp"
#include "cagecore/io/numbers.hpp"

namespace cagecore::grade {
namespace {

// From here on an atom's number touches its name, and GRADE counts one field fewer.
constexpr std::size_t first_fused = 9999;

// Reads three numbers as a stream does. They need no blank before a minus sign.
bool read_point(const char* at, const char* end, Vec3& point) {
  for (double* value : {&point.x, &point.y, &point.z}) {
    at = scan_number(skip_blanks(at, end), end, 0, *value);
    if (!at || (at != end && is_point(*at))) return false;
  }
  return true;
}

// Whether the fields before the coordinates end in column 20, and are as many as GRADE counts.
bool has_names_in_place(std::string_view line, std::size_t atom) {
  if (line.size() < 21 || is_blank(line[5]) || is_blank(line[19]) || !is_blank(line[20]))
    return false;
  auto columns = [at = line.data()](auto... characters) {
    return places_of(at, characters...) | places_of(at + 4, characters...) << 4;
  };
  const unsigned in_words = ~columns(' ', '\r') & 0xfffff;
  unsigned starts = in_words & ~(in_words << 1);
  for (int field = atom < first_fused ? 0 : 1; field < 2; ++field) starts &= starts - 1;
  return columns('.', ',', '\t') == 0 && starts != 0 && (starts & (starts - 1)) == 0;
}

// Takes the atoms one by one, until one shows that GRADE would misread the frame.
class AtomReader {
 public:
  explicit AtomReader(Frame& frame) : frame_(frame) {}

  // `in_columns` is the line's position if it is written as "%8.3f", or else null.
  void operator()(std::string_view line, const Vec3* in_columns) {
    if (!frame_.outside_domain.empty()) return;
    const std::size_t atom = n_atoms_++;
    const bool apart = in_columns && line[28] == ' ' && line[36] == ' ' &&
                       (line.size() == 44 || is_blank(line[44]));
    Vec3 point = apart ? *in_columns : Vec3{};
    if (!has_names_in_place(line, atom) ||
        !(apart || read_point(line.data() + 20, line.data() + line.size(), point))) {
      return refuse_line(line);
    }
    if (line.substr(5, 3) != "SOL" && line.find("SOL") == line.npos)
      return add_solute(line, atom, point);
    if (frame_.water.empty()) frame_.solutes_before = atom;
    const std::size_t site = frame_.water.size();
    if (atom != frame_.solutes_before + site) return refuse("the water is not in one block");
    std::uint64_t name = 0;
    std::memcpy(&name, line.data() + 10, 5);
    if (site < 4) sites_[site] = name;
    if (name != sites_[site % 4] || (site % 4 != 0 && name == sites_[0])) {
      return refuse("the water does not have four sites");
    }
    frame_.water.push_back(point);
  }

 private:
  CAGECORE_RARE void refuse(const char* reason) { frame_.outside_domain = reason; }
  CAGECORE_RARE void refuse_line(std::string_view line) {
    frame_.outside_domain = "the fields of " + quoted(line) + " are not where GRADE looks for them";
  }

  void add_solute(std::string_view line, std::size_t atom, Vec3 point) {
    const std::string_view name = line.substr(5, std::min<std::size_t>(7, line.find(' ', 5) - 5));
    if (frame_.solutes.empty() && atom < first_fused) frame_.name_a = name;
    if (frame_.residues.empty() || frame_.name_b != name)
      frame_.name_b = frame_.residues.emplace_back(name);
    frame_.solutes.push_back(point);
  }

  Frame& frame_;
  std::size_t n_atoms_ = 0;
  std::uint64_t sites_[4] = {};  // the names in the first water
};

#ifdef CAGECORE_X86
// Takes the lines that are like the first and need no care, and returns their size in bytes.
CAGECORE_AVX2 __attribute__((flatten)) std::size_t read_usual(std::string_view text,
                                                              AtomReader& read) {
  const std::size_t length = text.find('\n') + 1;
  return scan_gro_lanes(text, length, 0,
                        [&](const char* line, Vec3 point) { read({line, length - 1}, &point); });
}
#endif

}  // namespace

Frame read_frame(std::string_view atom_lines, std::string_view box_line) {
  Frame frame;
  frame.box_line = box_line;
  auto outside = [&](std::string reason) {
    frame.outside_domain = std::move(reason);
    return frame;
  };
  if (!read_point(box_line.data(), box_line.data() + box_line.size(), frame.box)) {
    return outside("the box line " + quoted(box_line) + " does not start with three numbers");
  }
  frame.water.reserve(atom_lines.size() / 45);
  AtomReader read(frame);
  while (!atom_lines.empty() && frame.outside_domain.empty()) {
#ifdef CAGECORE_X86
    if (simd_level() != Simd::baseline) atom_lines.remove_prefix(read_usual(atom_lines, read));
    if (atom_lines.empty()) break;
#endif
    read(take_line(atom_lines), nullptr);
  }
  if (!frame.outside_domain.empty()) return frame;
  if (frame.water.empty()) return outside("no residue is named SOL");
  if (frame.water.size() % 4 != 0) return outside("the water does not have four sites");
  if (frame.solutes_before >= first_fused) return outside("the water starts after atom 9999");
  return frame;
}

}  // namespace cagecore::grade
