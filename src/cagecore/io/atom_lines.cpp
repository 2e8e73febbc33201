#include "cagecore/io/atom_lines.hpp"

#include "cagecore/io/gro_lanes.hpp"
#include "cagecore/io/lines.hpp"
#include "cagecore/io/numbers.hpp"

namespace cagecore {
namespace {

// Each reader takes one line, and returns what is wrong with it, or null.
using Fault = const char*;

// The first few blank-separated words of a line.
struct Words {
  static constexpr std::size_t most = 12;
  std::string_view words[most];
  std::size_t size = 0;

  explicit Words(std::string_view line) {
    const char *at = line.data(), *end = at + line.size();
    while (size < most && !(words[size] = next_word(at, end)).empty()) ++size;
  }
  std::string_view operator[](std::size_t i) const { return words[i]; }
};

bool has_point(std::string_view word) { return word.find_first_of(".,") != word.npos; }

Index molecule_key(std::string_view field) {
  Index key = 0;
  for (const char c : field) key = 41 * key + static_cast<unsigned char>(c);
  return key;
}

// The whole number in a field. Other text gets a number of its own, below `least_number`.
std::int32_t number_in(std::string_view field) {
  const char* at = field.data();
  const std::string_view word = next_word(at, at + field.size());
  std::int64_t number;
  const bool is_alone = skip_blanks(at, field.data() + field.size()) == field.data() + field.size();
  if (is_alone && !word.empty() && word.size() < 10 && read_whole_number(word, number)) {
    return std::int32_t(number);
  }
  return least_number - 1 -
         std::int32_t(molecule_key(field) >> 2 ^ (molecule_key(field) & 3) << 28);
}

// Five characters, with three more that may be read. They are nearly always blanks and then digits.
inline std::int32_t number_in_5(const char* field) {
  constexpr std::uint64_t each = 0x0101010101;
  std::uint64_t word = 0;
  for (int i = 0; i < 8; ++i) word |= std::uint64_t(std::uint8_t(field[i])) << 8 * i;
  const std::uint64_t digits = (word >> 4 & each) * 0xff, values = word & 0x0f * each;
  const bool is_usual = (word & 0xe0 * each) == 0x20 * each && (values & ~digits) == 0 &&
                        ((values + 6 * each) & 0x10 * each) == 0 &&
                        ((digits | digits << 8 | 0xff00000000) & 0xff * each) == digits;
  if (!is_usual) return number_in({field, 5});
  const std::uint64_t pairs = ((values << 24) * 2561 >> 8) & 0x00ff00ff00ff00ff;
  return std::int32_t(((pairs * 6553601 >> 16) & 0x0000ffff0000ffff) * 42949672960001 >> 32);
}

#ifdef CAGECORE_X86
// As number_in_5, for a column whose number mostly stays, or rises in its last digit alone.
class Counter {
 public:
  std::int32_t read(const char* field) {
    std::uint64_t word;
    std::memcpy(&word, field, sizeof word);
    word <<= 24;  // the last digit is now the top byte
    const std::uint64_t rise = word - std::exchange(word_, word);
    if ((rise & ~(std::uint64_t{1} << 56)) == 0 && is_digit(field[4]) && number_ > 0) {
      return number_ += std::int32_t(rise >> 56);
    }
    return number_ = number_in_5(field);
  }

 private:
  std::uint64_t word_ = 0;
  std::int32_t number_ = -1;
};
#endif

void add_serial(std::int64_t serial, Array<SerialRun>& runs) {
  if (runs.empty() || runs.back().first + runs.back().size != serial) runs.push_back({serial, 0});
  ++runs.back().size;
}

bool read_8_3_point(const char* fields, int power, Vec3& point) {
  const bool x = read_8_3(fields, power, point.x), y = read_8_3(fields + 8, power, point.y);
  return read_8_3(fields + 16, power, point.z) && x && y;
}

bool read_point(std::string_view fields, std::size_t width, int power, Vec3& point) {
  return fields.size() >= 3 * width && read_number(fields.substr(0, width), power, point.x) &&
         read_number(fields.substr(width, width), power, point.y) &&
         read_number(fields.substr(2 * width, width), power, point.z);
}

class GroLine {
 public:
  explicit GroLine(Labels& labels) : labels_(labels) {}

  Fault operator()(std::string_view line, AtomTable& table) {
    Vec3 point;
    const bool usual = line.size() >= 44 && (line.size() == 44 || !is_digit(line[44])) &&
                       read_8_3_point(&line[20], 1, point);
    if (!usual && !read_any_precision(line, point)) return read_words(line, table);
    add(point, {&line[5], 10}, number_in_5(&line[0]), number_in_5(&line[15]), table);
    return nullptr;
  }

#ifdef CAGECORE_X86
  // Takes the lines that are like the first and need no care, and returns their size in bytes.
  CAGECORE_AVX2 __attribute__((flatten)) std::size_t read_usual(std::string_view text,
                                                                AtomTable& table) {
    const std::size_t length = text.find('\n') + 1, start = table.positions.size();
    if (length == 0) return 0;
    auto resize = [&](std::size_t count) {
      table.positions.resize(start + count);
      table.labels.resize(start + count);
      table.molecules.resize(start + count);
    };
    resize(text.size() / length);
    Vec3* position = table.positions.data() + start;
    Index *label = table.labels.data() + start, *molecule = table.molecules.data() + start;
    Counter residue, number;
    SerialRun serials{0, 0};
    const std::size_t done = scan_gro_lanes(text, length, 1, [&](const char* line, Vec3 point) {
      *position++ = point;
      *label++ = labels_.number({line + 5, 10});
      *molecule++ = Index(residue.read(line));
      const std::int64_t serial = number.read(line + 15);
      if (serial != serials.first + serials.size) {
        if (serials.size > 0) table.serials.push_back(serials);
        serials = {serial, 0};
      }
      ++serials.size;
    });
    if (serials.size > 0) table.serials.push_back(serials);
    resize(done / length);
    return done;
  }
#endif

 private:
  void add(Vec3 point, std::string_view label, std::int32_t residue, std::int32_t serial,
           AtomTable& table) {
    table.positions.push_back(point);
    table.labels.push_back(labels_.number(label));
    table.molecules.push_back(Index(residue));
    add_serial(serial, table.serials);
  }

  // With n decimals a field is n + 5 wide, which the spacing of the points gives away.
  static bool read_any_precision(std::string_view line, Vec3& point) {
    if (line.size() < 38 || !is_point(line[24])) return false;
    const std::size_t width = std::min(line.find(line[24], 25), line.size()) - 24;
    const std::size_t end = 20 + 3 * width;
    return end <= line.size() && width > 5 && is_point(line[24 + 2 * width]) &&
           (end == line.size() || !is_digit(line[end])) &&
           read_point(line.substr(20), width, 1, point);
  }

  // A line whose columns an editor has shifted: "1SOL OW 1 0.1 0.2 0.3", perhaps with velocities.
  Fault read_words(std::string_view line, AtomTable& table) {
    constexpr Fault fault = "expected an atom: residue, name, number and three coordinates";
    const Words words(line);
    std::size_t n_names = words.size;
    double numbers[Words::most];
    while (n_names > 0 && has_point(words[n_names - 1]) &&
           read_number(words[n_names - 1], 1, numbers[n_names - 1])) {
      --n_names;
    }
    const std::size_t n_numbers = words.size - n_names;
    if ((n_numbers != 3 && n_numbers != 6) || n_names < 2 || n_names > 4) return fault;

    const std::size_t digits = std::min(words[0].find_first_not_of("0123456789"), words[0].size());
    const bool apart = digits == words[0].size();
    if (digits == 0 || (apart && n_names < 3)) return fault;
    const std::string_view residue = apart ? words[1] : words[0].substr(digits);
    std::string_view name = words[1 + apart], serial = words[n_names - 1];
    if (n_names == 2u + apart) {  // a five-digit number touches the name
      if (name.size() <= 5) return fault;
      serial = name.substr(name.size() - 5);
      name.remove_suffix(5);
    }
    char label[10];
    std::memset(label, ' ', sizeof label);
    residue.copy(label, 5);
    name = name.substr(0, 5);
    name.copy(label + 10 - name.size(), 5);
    add({numbers[n_names], numbers[n_names + 1], numbers[n_names + 2]}, {label, 10},
        number_in(words[0].substr(0, digits)), number_in(serial), table);
    return nullptr;
  }

  LabelCache labels_;
};

class PdbLine {
 public:
  explicit PdbLine(Labels& labels) : labels_(labels) {}

  Fault operator()(std::string_view line, AtomTable& table) {
    if (line.substr(0, 4) != "ATOM" && line.substr(0, 6) != "HETATM") {
      return hides_atom(line) ? "expected ATOM or HETATM to begin in column 1" : nullptr;
    }
    if (line.substr(0, 54).find('\t') != line.npos) return read_words(line, table);
    if (is_a_column_early(line)) {
      mended_.assign(line).insert(16, 1, ' ');
      line = mended_;
    }
    Vec3 point;
    if (line.size() < 54 ||
        !(read_8_3_point(&line[30], 0, point) || read_point(line.substr(30), 8, 0, point))) {
      return "expected three coordinates in columns 31 to 54";
    }
    // Of alternative locations, the first stands for all.
    const bool is_alternative = has_alternative_location(line);
    if (is_alternative && line[16] >= 'B' && line[16] <= 'Z') return nullptr;
    char label[11];
    std::memset(label, ' ', sizeof label);
    line.copy(label, 9, 12);
    if (is_alternative) label[4] = ' ';
    if (line.size() > 76) line.copy(label + 9, 2, 76);
    table.positions.push_back(point);
    table.labels.push_back(labels_.number({label, sizeof label}));
    table.molecules.push_back(molecule_key(line.substr(21, 6)));
    // A sixth digit of an atom's number, or a fifth of a residue's, takes the column beside it.
    table.residues.push_back(number_in(line.substr(22, 4 + is_digit(line[26]))));
    add_serial(is_digit(line[5]) ? number_in(line.substr(5, 6)) : number_in_5(&line[6]),
               table.serials);
    return nullptr;
  }

 private:
  // Scripts that write names three wide move all the rest, as the decimal points show.
  static bool is_a_column_early(std::string_view line) {
    return line.size() >= 53 && line[33] == '.' && line[41] == '.' && line[49] == '.' &&
           is_digit(line[52]) && (line.size() == 53 || !is_digit(line[53]));
  }

  // Column 17 marks one, but cpptraj starts a residue name of four letters there. Those atoms are
  // fully occupied, and their names have no gap.
  static bool has_alternative_location(std::string_view line) {
    if (line[16] == ' ') return false;
    if (line.substr(17, 3).find(' ') != line.npos || line[20] != ' ') return true;
    double occupancy = 1;
    return line.size() >= 60 && read_number(line.substr(54, 6), 0, occupancy) && occupancy > 0 &&
           occupancy < 1;
  }

  // Whether blanks, colour codes or the like have pushed an atom's record to the right. Skipping
  // it as an unknown record would lose the atom. A name or a comment sign in front is meant.
  static bool hides_atom(std::string_view line) {
    if (line.empty() || (line[0] > ' ' && line[0] <= '~')) return false;
    const std::size_t start = std::min(line.find("ATOM"), line.find("HETATM"));
    Vec3 point;
    return start != line.npos && line.size() >= start + 54 &&
           read_point(line.substr(start + 30), 8, 0, point);
  }

  // Tabs have taken the columns away: "ATOM 1 OW SOL A 1 0.1 0.2 0.3 ...".
  Fault read_words(std::string_view line, AtomTable& table) {
    const Words words(line);
    std::size_t x = 3;
    while (x < words.size && !has_point(words[x])) ++x;
    Vec3 point;
    if (x + 3 > words.size || !read_number(words[x], 0, point.x) ||
        !read_number(words[x + 1], 0, point.y) || !read_number(words[x + 2], 0, point.z)) {
      return "expected an atom: number, name, residue and three coordinates";
    }
    char label[11];
    std::memset(label, ' ', sizeof label);
    words[2].copy(label, 4);
    if (x > 4) words[3].copy(label + 5, 4);
    table.positions.push_back(point);
    table.labels.push_back(labels_.number({label, sizeof label}));
    table.molecules.push_back(molecule_key(words[x - 1]));
    table.residues.push_back(number_in(words[x - 1]));
    add_serial(number_in(words[1]), table.serials);
    return nullptr;
  }

  LabelCache labels_;
  std::string mended_;
};

class ColumnLine {
 public:
  ColumnLine(Labels& labels, std::string_view roles) : labels_(labels), roles_(roles) {}

  Fault operator()(std::string_view line, AtomTable& table) {
    const char *at = line.data(), *end = at + line.size();
    double xyz[3] = {0, 0, 0};
    std::string_view label;
    for (const char role : roles_) {
      at = skip_blanks(at, end);
      if (at == end) return "too few columns for an atom";
      if (role >= 'x' && role <= 'z') {
        at = scan_number(at, end, 0, xyz[role - 'x']);
        if (!at || (at != end && !is_blank(*at))) return "a coordinate is not a finite number";
        continue;
      }
      const std::string_view word = next_word(at, end);
      std::int64_t number = 0;
      if ((role == 'i' || role == 'm') && !read_whole_number(word, number)) {
        return "an atom or molecule id is not a whole number";
      }
      if (role == 'i') table.ids.push_back(number);
      if (role == 'm') table.molecules.push_back(static_cast<Index>(number));
      if (role == 'l') label = label.empty() ? word : joined(label, word);
    }
    table.positions.push_back({xyz[0], xyz[1], xyz[2]});
    table.labels.push_back(labels_.number(label));
    return nullptr;
  }

 private:
  std::string_view joined(std::string_view label, std::string_view word) {
    if (label.data() != parts_.data()) parts_ = label;
    return parts_.append(1, ' ').append(word);
  }

  LabelCache labels_;
  std::string_view roles_;
  std::string parts_;
};

template <class MakeReader>
void scan_lines(Run& run, std::string_view text, std::size_t first_line,
                Collector<AtomTable>& atoms, MakeReader make_reader) {
  constexpr std::size_t piece = 1 << 16;
  Array<std::size_t> cuts{0};
  while (cuts.back() < text.size()) {
    cuts.push_back(std::min(text.find('\n', cuts.back() + piece), text.size() - 1) + 1);
  }
  atoms.add(run, even_blocks(cuts.size() - 1, 1), [&] {
    return [&, read = make_reader()](Index i, Index, AtomTable& out) mutable {
      for (auto rest = text.substr(cuts[i], cuts[i + 1] - cuts[i]); !rest.empty();) {
#ifdef CAGECORE_X86
        if constexpr (std::is_same_v<decltype(read), GroLine>) {
          if (simd_level() != Simd::baseline) rest.remove_prefix(read.read_usual(rest, out));
          if (rest.empty()) break;
        }
#endif
        const std::string_view line = take_line(rest);
        const Fault fault = read(line, out);
        if (!fault) continue;
        const std::size_t before = count_lines(text.substr(0, line.data() - text.data()), -1).lines;
        throw Error("line " + std::to_string(first_line + before) + ": " + fault + ", in " +
                    quoted(line));
      }
    };
  });
}

}  // namespace

Array<std::int64_t> serial_starts(Span<SerialRun> runs) {
  Array<std::int64_t> starts;
  std::int64_t atom = 0;
  for (const SerialRun& run : runs) {
    if (atom == 0 || run.first - atom != starts.back() - starts[starts.size() - 2]) {
      starts.append({atom, run.first});
    }
    atom += run.size;
  }
  return starts;
}

Array<std::int64_t> serial_starts(Span<std::int64_t> ids, Span<Index> order) {
  Array<std::int64_t> starts;
  std::uint64_t next = 0;
  for (std::size_t atom = 0; atom < ids.size(); ++atom) {
    const std::int64_t id = ids[order.empty() ? atom : order[atom]];
    if (atom == 0 || std::uint64_t(id) != next) starts.append({std::int64_t(atom), id});
    next = std::uint64_t(id) + 1;
  }
  return starts;
}

void AtomScanner::scan(Run& run, std::string_view text, const std::string& layout,
                       std::size_t first_line, std::size_t expected) {
  if (table_.positions.capacity() == 0) {
    // A header is believed only so far as the text at hand makes it plausible.
    const std::size_t room = std::min(expected, 16 * text.size());
    table_.positions.reserve(room);
    table_.labels.reserve(room);
    if (layout == "gro" || layout.find('m') != layout.npos) table_.molecules.reserve(room);
    if (layout.find('i') != layout.npos) table_.ids.reserve(room);
  }
  if (layout == "gro") {
    scan_lines(run, text, first_line, collector_, [&] { return GroLine(labels_); });
  } else if (layout == "pdb") {
    scan_lines(run, text, first_line, collector_, [&] { return PdbLine(labels_); });
  } else {
    const std::string_view roles = std::string_view(layout).substr(1);
    scan_lines(run, text, first_line, collector_, [&] { return ColumnLine(labels_, roles); });
  }
}

}  // namespace cagecore
