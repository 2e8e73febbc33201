// How GRADE reads atoms, and which of them it takes to be near one another.
#include "cagecore/finders/grade/grade.hpp"
#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/text/lines.hpp"
#include "cagecore/text/numbers.hpp"

namespace cagecore::grade {
namespace {

// From here on an atom's number touches its name, and GRADE counts one field fewer.
constexpr std::size_t first_fused = 9999;
constexpr std::size_t max_neighbours = 24;

// Reads three numbers as a stream does. They need no blank before a minus sign.
bool read_point(const char* at, const char* end, Vec3& point) {
  for (double* value : {&point.x, &point.y, &point.z}) {
    at = scan_number(skip_blanks(at, end), end, 0, *value);
    if (!at || (at != end && is_point(*at))) return false;
  }
  return true;
}

bool read_atom(std::string_view line, std::size_t atom, Vec3& point) {
  if (line.size() < 21 || is_blank(line[5])) return false;
  char misplaced = 0;
  for (const char c : line.substr(0, 20)) misplaced |= (c == '.') | (c == ',') | (c == '\t');
  if (misplaced) return false;
  const char *at = line.data(), *end = at + line.size();
  for (int field = atom < first_fused ? 0 : 1; field < 3; ++field) next_word(at, end);
  if (at != line.data() + 20) return false;
  const bool usual = line.size() >= 44 && (line.size() == 44 || is_blank(line[44])) &&
                     line[28] == ' ' && line[36] == ' ' && read_8_3(at, 0, point.x) &&
                     read_8_3(at + 8, 0, point.y) && read_8_3(at + 16, 0, point.z);
  return usual || read_point(at, end, point);
}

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
  std::string_view sites[4];  // the names in the first water
  for (std::size_t atom = 0; !atom_lines.empty(); ++atom) {
    const std::string_view line = take_line(atom_lines);
    Vec3 point;
    if (!read_atom(line, atom, point)) {
      return outside("the fields of " + quoted(line) + " are not where GRADE looks for them");
    }
    if (line.substr(5, 3) != "SOL" && line.find("SOL") == line.npos) {
      const std::string_view name = line.substr(5, std::min<std::size_t>(7, line.find(' ', 5) - 5));
      if (frame.solutes.empty() && atom < first_fused) frame.name_a = name;
      if (frame.residues.empty() || frame.name_b != name) frame.residues.emplace_back(name);
      frame.name_b = name;
      frame.solutes.push_back(point);
      continue;
    }
    if (frame.water.empty()) frame.solutes_before = atom;
    const std::size_t site = frame.water.size();
    if (atom != frame.solutes_before + site) return outside("the water is not in one block");
    if (site < 4) sites[site] = line.substr(10, 5);
    if (line.substr(10, 5) != sites[site % 4] || (site % 4 != 0 && sites[site % 4] == sites[0])) {
      return outside("the water does not have four sites");
    }
    frame.water.push_back(point);
  }
  if (frame.water.empty()) return outside("no residue is named SOL");
  if (frame.water.size() % 4 != 0) return outside("the water does not have four sites");
  if (frame.solutes_before >= first_fused) return outside("the water starts after atom 9999");
  return frame;
}

// GRADE's distance is always that to some periodic image, so a cell list misses no pair.
Ragged<Index> find_near(Run& run, const Frame& frame, Span<Vec3> centres, Span<Vec3> points,
                        double reach, std::size_t most) {
  constexpr double angstrom = 10;
  const Vec3 size = frame.box * angstrom;
  const Vec3 rows[3] = {{size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}};
  const Box box(rows, (size.x > 0) + 2 * (size.y > 0) + 4 * (size.z > 0));
  std::vector<Vec3> scaled;
  for (const Vec3 point : points) scaled.push_back(point * angstrom);
  const CellList cells(run, scaled, box, std::max(reach, 0.1) * angstrom * 1.0001);

  Ragged<Index> near;
  std::vector<Index> row;
  for (const Vec3 centre : centres) {
    row.clear();
    cells.for_each_near(box.wrap(centre * angstrom), [&](Node node, Vec3) {
      const Index point = cells.sites().order[node.water];
      if (frame.distance(centre, points[point]) <= reach) row.push_back(point);
    });
    std::sort(row.begin(), row.end());
    row.erase(std::unique(row.begin(), row.end()), row.end());
    if (row.size() > most) {
      throw Error("a water has over " + std::to_string(most - 1) + " neighbours within " +
                  rounded(reach) + " nm; -r is in nm (0.35 is usual), and so is a .gro file");
    }
    near.add_row(row);
  }
  return near;
}

Ragged<Index> find_neighbours(Run& run, const Frame& frame, double r) {
  std::vector<Vec3> oxygens;
  for (Index water = 0; water < frame.n_waters(); ++water) oxygens.push_back(frame.oxygen(water));
  const Ragged<Index> near = find_near(run, frame, oxygens, oxygens, r, max_neighbours + 1);
  Ragged<Index> neighbours;
  for (Index water = 0; water < oxygens.size(); ++water) {
    for (const Index other : near[water]) {
      if (frame.distance(oxygens[water], oxygens[other]) > 0.18) neighbours.values.push_back(other);
    }
    neighbours.end_row();
  }
  return neighbours;
}

}  // namespace cagecore::grade
