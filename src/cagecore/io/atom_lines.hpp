// The atom lines of the large text formats.
#pragma once

#include <string>
#include <string_view>
#include <tuple>

#include "cagecore/geometry/vec3.hpp"
#include "cagecore/io/labels.hpp"
#include "cagecore/parallel/collect.hpp"

namespace cagecore {

// Atom and residue numbers below this stand for a field that holds no number.
inline constexpr std::int32_t least_number = -(1 << 30);

// Atoms in a row whose numbers rise by one.
struct SerialRun {
  std::int64_t first, size;
};

// A row for each atom. A column that the format lacks stays empty.
struct AtomTable {
  Array<Vec3> positions;
  Array<Index> labels;
  // Equal within a molecule. Unless there are `residues`, they are those numbers too, as int32.
  Array<Index> molecules;
  Array<std::int32_t> residues;
  Array<std::int64_t> ids;   // which give the atoms their order
  Array<SerialRun> serials;  // which do not

  auto columns() { return std::tie(positions, labels, molecules, residues, ids, serials); }
};

// For each run of atoms whose numbers rise by one: its first atom, and that atom's number.
Array<std::int64_t> serial_starts(Span<SerialRun> runs);
// Likewise from the number of each atom, taken in `order` unless that is empty.
Array<std::int64_t> serial_starts(Span<std::int64_t> ids, Span<Index> order);

class AtomScanner {
 public:
  // The first labels get the numbers that they have in `known`.
  explicit AtomScanner(const std::vector<std::string>& known = {}) {
    for (const std::string& label : known) labels_.number(label);
  }

  // Appends the atoms of whole lines. `layout` is one of:
  //   "gro"  labels are the residue and atom names, five characters each; nm become ångström
  //   "pdb"  labels are columns 13 to 21 and 77 to 78; other records are passed over
  //   "=..." blank-separated columns, a letter each: x, y, z, i (id), m (molecule), l (part of the
  //          label; parts are joined by blanks) or . (anything). Further columns are ignored.
  // `first_line` numbers the lines in errors. `expected` is the frame's size if its header is
  // right.
  void scan(Run& run, std::string_view text, const std::string& layout, std::size_t first_line,
            std::size_t expected);

  AtomTable take(Run& run) {
    collector_.finish(run);
    return std::exchange(table_, {});
  }
  // Numbers stay the same from frame to frame.
  const std::vector<std::string>& labels() const { return labels_.texts(); }

 private:
  AtomTable table_;
  Collector<AtomTable> collector_{table_};
  Labels labels_;
};

}  // namespace cagecore
