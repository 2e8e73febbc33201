// GRADE 1.00 (Mahmoudinobar & Dias, Comput. Phys. Commun. 244, 385, 2019), result for result.
//
// Everything in this folder reproduces GRADE's answers, faults included, so that a study begun with
// it can be continued. Nothing outside the folder may depend on it. Lengths are in nm, and the
// order of every floating-point operation matters: ideal lattices fall exactly on the rounding
// edges.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "cagecore/base/array.hpp"
#include "cagecore/geometry/vec3.hpp"
#include "cagecore/parallel/run.hpp"

namespace cagecore::grade {

struct Options {
  double r = 0.35, d1 = 0.18, d2 = 0.26, theta = 45;
  bool f4 = false;
};

// The atoms of a frame as GRADE reads them: one block of four-site water, and solutes around it.
struct Frame {
  std::vector<Vec3> water;  // O, H, H, M for each molecule
  std::vector<Vec3> solutes;
  std::size_t solutes_before = 0;
  std::string name_a = "AAA", name_b = "BBB";  // of the first and the last solute atom
  std::vector<std::string> residues;           // of the solutes, one for each run of a name
  Vec3 box{};
  std::string box_line;
  // Empty, or why GRADE would misread this frame.
  std::string outside_domain;

  std::size_t n_waters() const { return water.size() / 4; }
  Vec3 oxygen(Index molecule) const { return water[4 * molecule]; }

  // Each axis is folded once only, and a tilted box is taken as rectangular.
  double distance(Vec3 a, Vec3 b) const {
    auto fold = [](double apart, double length) {
      return std::abs(apart) >= length / 2 ? length - std::abs(apart) : apart;
    };
    return norm({fold(a.x - b.x, box.x), fold(a.y - b.y, box.y), fold(a.z - b.z, box.z)});
  }
};

Frame read_frame(std::string_view atom_lines, std::string_view box_line);

// For each of `centres`, the `points` within `reach` by GRADE's distance, ascending.
Ragged<Index> find_near(Run& run, const Frame& frame, Span<Vec3> centres, Span<Vec3> points,
                        double reach);
// A row per water, ascending.
Ragged<Index> find_neighbours(Run& run, const Frame& frame, double r);

// Rounding can take it beyond ±1, and its arc cosine is then NaN, as it is in GRADE.
inline double cosine_between(Vec3 a, Vec3 b) { return dot(a, b) / (norm(a) * norm(b)); }

// Each ring keeps the order of the walk that found it. A hexagon can be listed more than once.
struct Rings {
  std::vector<std::array<Index, 5>> pentagons;
  std::vector<std::array<Index, 6>> hexagons;
};

Rings find_rings(Run& run, const Frame& frame, const Ragged<Index>& neighbours,
                 const Options& options);

// In the order 5¹², 6²5¹², 6⁴5¹².
constexpr int n_types = 3;

struct Cages {
  std::array<std::size_t, 2> cups{};  // on pentagons, and on hexagons
  // A row per cage: the waters of each entry of its list of faces, repeats included.
  std::array<Ragged<Index>, n_types> corners;
};

Cages find_cages(Run& run, const Ragged<Index>& neighbours, const Rings& rings);

// As printed: "%g", "nan" or "-nan", after a blank if it is positive.
std::string find_f4(const Frame& frame, const Ragged<Index>& neighbours);

// The solute atoms that GRADE takes to be inside cages of one type, in the order found.
std::vector<Index> find_enclosed(Run& run, const Frame& frame, const Ragged<Index>& corners);

// A cage file, less its title line.
std::string cage_file(const Frame& frame, const Ragged<Index>& corners,
                      const std::vector<Index>& enclosed);

struct Result {
  std::size_t pentagons = 0, hexagons = 0;
  std::vector<std::size_t> cups, cages, filled;
  std::vector<std::string> files;  // empty for a type with no cage, or not asked for
  std::string f4;
};

// Without `all_files`, only 6⁴5¹² gets a file and a filled count.
Result analyse(Run& run, const Frame& frame, const Options& options, bool all_files);

}  // namespace cagecore::grade
