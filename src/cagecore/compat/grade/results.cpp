// GRADE's F4, filled counts and cage files.
#include "cagecore/compat/grade/grade.hpp"
#include "cagecore/io/format.hpp"

#include "cagecore/compat/grade/extended.hpp"

namespace cagecore::grade {
namespace {

constexpr double enclosing_radius = 0.2;

void append_atom(std::string& text, std::size_t residue, std::string_view names, std::size_t atom,
                 Vec3 point) {
  char line[6 * longest_field];
  char* out = write_5d(line, residue);
  out = write_5d(out + names.copy(out, 10), atom);
  for (const double value : {point.x, point.y, point.z}) out = write_8_3(out, value);
  *out++ = '\n';
  text.append(line, out - line);
}

}  // namespace

// It is divided by atoms rather than pairs, ignores the boundaries, and can take the acceptor's
// nearer hydrogen.
std::string find_f4(const Frame& frame, const Ragged<Index>& neighbours) {
  double sum = 0;
  const char* not_a_number = nullptr;
  for (Index a = 0; a < neighbours.size(); ++a) {
    for (const Index b : neighbours[a]) {
      if (b < a) continue;
      const Vec3 *first = &frame.water[4 * a], *second = &frame.water[4 * b];
      const double q[4] = {frame.distance(first[0], second[2]), frame.distance(first[0], second[1]),
                           frame.distance(second[0], first[1]),
                           frame.distance(second[0], first[2])};
      const auto nearest = std::min_element(q, q + 4) - q;
      const Vec3 *donor = nearest < 2 ? second : first, *acceptor = nearest < 2 ? first : second;
      const Vec3 outer = donor[nearest == 0 || nearest == 3 ? 1 : 2];
      const Vec3 far = acceptor[q[nearest < 2 ? 2 : 1] == *std::max_element(q, q + 4) ? 1 : 2];
      const Vec3 axis = acceptor[0] - donor[0];
      const Vec3 one = cross(donor[0] - outer, axis), other = cross(axis, far - acceptor[0]);
      const double term = std::cos(3 * std::acos(cosine_between(one, other)));
      // Spelled out, since the sign of a NaN differs between processors.
      if (std::isnan(term)) not_a_number = norm(one) * norm(other) == 0 ? "-nan" : "nan";
      sum += term;
    }
  }
  const double f4 = sum / static_cast<double>(frame.water.size());
  return not_a_number ? not_a_number : (f4 > 0 ? " " : "") + format_g(f4);
}

// Centres ignore the boundaries, and the first of each type is divided by one term too many.
std::vector<Index> find_enclosed(Run& run, const Frame& frame, const Ragged<Index>& corners) {
  std::vector<Vec3> centres;
  for (std::size_t cage = 0; cage < corners.size(); ++cage) {
    Extended x, y, z;
    for (const Index water : corners[cage]) {
      x += frame.oxygen(water).x;
      y += frame.oxygen(water).y;
      z += frame.oxygen(water).z;
    }
    const auto terms = double(corners[cage].size() + (cage == 0));
    centres.push_back({double(x / terms), double(y / terms), double(z / terms)});
  }
  const Ragged<Index> near = find_near(run, frame, centres, frame.solutes, enclosing_radius);
  std::vector<bool> listed(frame.solutes.size(), false);
  std::vector<Index> enclosed;
  for (const Index atom : near.values) {
    if (!listed[atom]) enclosed.push_back(atom);
    listed[atom] = true;
  }
  return enclosed;
}

std::string cage_file(const Frame& frame, const Ragged<Index>& corners,
                      const std::vector<Index>& enclosed) {
  std::vector<bool> listed(frame.n_waters(), false);
  std::vector<Index> waters;
  for (const Index water : corners.values) {
    if (!listed[water]) waters.push_back(water);
    listed[water] = true;
  }
  const std::size_t n_atoms = 4 * waters.size() + frame.solutes.size() + enclosed.size();
  std::string text = std::to_string(n_atoms) + '\n';
  text.reserve(45 * n_atoms + 200);

  constexpr std::string_view sites[4] = {"SOL     OW", "SOL    HW1", "SOL    HW2", "SOL     MW"};
  for (std::size_t i = 0; i < 4 * waters.size(); ++i) {
    append_atom(text, i / 4 + 1, sites[i % 4], i + 1, frame.water[4 * waters[i / 4] + i % 4]);
  }
  auto with_cb = [](std::string name) { return name.append(8 - name.size(), ' ') + "CB"; };
  const std::string before = with_cb(frame.name_a), after = with_cb(frame.name_b);
  for (std::size_t i = 0; i < frame.solutes.size(); ++i) {
    append_atom(text, i + 1, i < frame.solutes_before ? before : after, i + 1, frame.solutes[i]);
  }
  for (std::size_t i = 0; i < enclosed.size(); ++i) {
    append_atom(text, enclosed[i] + 1, "CBX     CB", i + 1, frame.solutes[enclosed[i]]);
  }
  return text.append(frame.box_line).append(1, '\n');
}

Result analyse(Run& run, const Frame& frame, const Options& options, bool all_files) {
  const Ragged<Index> neighbours = find_neighbours(run, frame, options.r);
  const Rings rings = find_rings(run, frame, neighbours, options);
  const Cages cages = find_cages(run, neighbours, rings);
  Result result;
  result.pentagons = rings.pentagons.size();
  result.hexagons = rings.hexagons.size();
  result.cups.assign(cages.cups.begin(), cages.cups.end());
  for (int type = 0; type < n_types; ++type) {
    const Ragged<Index>& corners = cages.corners[type];
    const bool wanted = corners.size() > 0 && (all_files || type == n_types - 1);
    const auto enclosed = wanted ? find_enclosed(run, frame, corners) : std::vector<Index>();
    result.cages.push_back(corners.size());
    result.filled.push_back(enclosed.size());
    result.files.push_back(wanted ? cage_file(frame, corners, enclosed) : "");
  }
  if (options.f4) result.f4 = find_f4(frame, neighbours);
  return result;
}

}  // namespace cagecore::grade
