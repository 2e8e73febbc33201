// The atom lines of the large text formats. Headers and boxes are few, and are left to Python.
#pragma once

#include <string>
#include <string_view>
#include <tuple>

#include "cagecore/geometry/vec3.hpp"
#include "cagecore/io/labels.hpp"
#include "cagecore/parallel/collect.hpp"

namespace cagecore {

// A row an atom. A column that the format lacks stays empty.
struct AtomTable {
  Array<Vec3> positions;
  Array<Index> labels;
  Array<Index> molecules;  // equal within a molecule; not otherwise meaningful
  Array<std::int64_t> ids;

  auto columns() { return std::tie(positions, labels, molecules, ids); }
};

class AtomScanner {
 public:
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
