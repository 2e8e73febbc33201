#include "cagecore/measures/grains/anchors.hpp"

#include <complex>

#include "cagecore/parallel/group.hpp"

namespace cagecore {
namespace {

// So many neighbours of a letter, across faces of a size.
struct Contact {
  Letter letter;
  int face, count;
};

bool is_core(const Lattice& lattice, Index cage, std::initializer_list<Contact> contacts) {
  const Span<Lattice::Neighbour> neighbours = lattice.neighbours[cage];
  std::size_t n_fitting = 0, n_all = 0;
  for (const Contact& contact : contacts) {
    const auto count = std::count_if(neighbours.begin(), neighbours.end(), [&](auto other) {
      return lattice.letters[other.cage] == contact.letter && other.face == contact.face;
    });
    n_fitting += count <= contact.count ? count : 0;
    n_all += contact.count;
  }
  return n_fitting == neighbours.size() && 2 * n_fitting >= n_all;
}

// From a cage's centre to those of its hexagons.
struct Hexagons {
  Hexagons(const Lattice& lattice, Index cage) {
    const Cages& cages = lattice.cages;
    for (const Span<Local> face : cages.surfaces.faces(cage)) {
      if (face.size() != 6 || size == arms.size()) continue;
      Vec3 sum{0, 0, 0};
      for (const Local corner : face)
        sum += cages.sites->position(cages.surfaces.vertices[cage][corner]);
      arms[size++] = sum / 6 - lattice.centres[cage];
    }
  }

  std::array<Vec3, 8> arms{};
  std::size_t size = 0;
};

// The mean direction round an axis of vectors that stand for one another every 360°/fold.
class Azimuth {
 public:
  Azimuth(Vec3 axis, int fold)
      : z_(unit(axis)), x_(perpendicular(z_)), y_(cross(z_, x_)), fold_(fold) {}

  void add(Vec3 vector) {
    const std::complex<double> planar(dot(vector, x_), dot(vector, y_));
    const std::complex<double> twice = planar * planar / (std::norm(planar) + 1e-300);
    sum_ += fold_ == 4 ? twice * twice : twice * twice * twice;
    ++count_;
  }
  bool is_clear(int least) const {
    return count_ >= least && std::norm(sum_) > 0.64 * count_ * count_;
  }
  // With the crystal's first axis so many degrees from the vectors.
  Orientation orientation(double degrees = 0) const {
    const double angle = std::arg(sum_) / fold_ + degrees * pi / 180;
    return Orientation::from_axes(x_ * std::cos(angle) + y_ * std::sin(angle), z_);
  }

 private:
  Vec3 z_, x_, y_;
  int fold_, count_ = 0;
  std::complex<double> sum_;
};

// In sI, the axes of the T cages run along the three edges of the cube.
std::optional<Anchor> anchor_in_sI(const Lattice& lattice, Index cage, Span<Vec3> axes) {
  constexpr double sine_15 = 0.2588;
  Azimuth azimuth(axes[cage], 4);
  for (const auto other : lattice.neighbours[cage]) {
    if (other.face != 5 || lattice.letters[other.cage] != Letter::T) continue;
    if (std::abs(dot(axes[cage], axes[other.cage])) <= sine_15) azimuth.add(axes[other.cage]);
  }
  if (!azimuth.is_clear(2)) return {};
  return Anchor{azimuth.orientation(), Crystal::sI,
                is_core(lattice, cage, {{Letter::D, 5, 4}, {Letter::T, 5, 8}, {Letter::T, 6, 2}})};
}

// The hexagons of an H cage face four corners of the cube, and each two of them add up to an edge.
std::optional<Anchor> anchor_in_sII(const Lattice& lattice, Index cage) {
  const std::array<Vec3, 8> arms = Hexagons(lattice, cage).arms;
  const Vec3 a = unit(arms[0]), b = unit(arms[1]), c = unit(arms[2]), d = unit(arms[3]);
  Basis axes{unit(a + b - c - d), unit(a - b + c - d), unit(a - b - c + d)};
  // Each step of Newton's polar iteration squares what is left of the skew.
  for (int step = 0; step < 4; ++step) {
    const auto [x, y, z] = axes;
    const double volume = dot(x, cross(y, z));
    if (std::abs(volume) < 0.5) return {};
    axes = {(x + cross(y, z) / volume) / 2, (y + cross(z, x) / volume) / 2,
            (z + cross(x, y) / volume) / 2};
  }
  return Anchor{Orientation::from_axes(axes[0], axes[2]), Crystal::sII,
                is_core(lattice, cage, {{Letter::D, 5, 12}, {Letter::H, 6, 4}})};
}

// An L cage is long, with a hexagon at each end. The other six face the S cages, 30° from a.
std::optional<Anchor> anchor_in_sH(const Lattice& lattice, Index cage) {
  std::array<Vec3, 8> arms = Hexagons(lattice, cage).arms;
  std::sort(arms.begin(), arms.end(), [](Vec3 a, Vec3 b) { return norm2(a) > norm2(b); });
  if (dot(unit(arms[0]), unit(arms[1])) > -0.9) return {};
  Azimuth azimuth(arms[0] - arms[1], 6);
  for (std::size_t i = 2; i < arms.size(); ++i) azimuth.add(arms[i]);
  if (!azimuth.is_clear(6)) return {};
  return Anchor{azimuth.orientation(30), Crystal::sH,
                is_core(lattice, cage, {{Letter::D, 5, 12}, {Letter::S, 6, 6}, {Letter::L, 6, 2}})};
}

// A P cage has its three hexagons round c. In HS-I each leads to another P, 30° from a; in TS-I one
// does, along a diagonal of the square.
std::optional<Anchor> anchor_of_P(const Lattice& lattice, Index cage) {
  const std::array<Vec3, 8> arms = Hexagons(lattice, cage).arms;
  const Vec3 axis = cross(arms[1] - arms[0], arms[2] - arms[0]);
  Azimuth hexagonal(axis, 6), square(axis, 4);
  int n_P = 0, n_T = 0;
  for (const auto other : lattice.neighbours[cage]) {
    const Letter letter = other.face == 6 ? lattice.letters[other.cage] : Letter::other;
    n_P += letter == Letter::P;
    n_T += letter == Letter::T;
    if (letter == Letter::P) square.add(lattice.vector(cage, other));
  }
  for (int i = 0; i < 3; ++i) hexagonal.add(arms[i]);
  if (n_P >= 2 && n_T == 0 && hexagonal.is_clear(3)) {
    return Anchor{
        hexagonal.orientation(30), Crystal::HS_I,
        is_core(lattice, cage, {{Letter::D, 5, 6}, {Letter::T, 5, 6}, {Letter::P, 6, 3}})};
  }
  if (n_P != 1 || n_T == 0) return {};
  return Anchor{
      square.orientation(45), Crystal::TS_I,
      is_core(lattice, cage,
              {{Letter::D, 5, 6}, {Letter::T, 5, 6}, {Letter::T, 6, 2}, {Letter::P, 6, 1}})};
}

}  // namespace

Lattice::Lattice(Run& run, const Cages& all, const Isomers& isomers, const Links& links)
    : cages(all), letters(all.size()), centres(all.size()) {
  constexpr Letter of_standard[] = {Letter::other, Letter::D, Letter::T,
                                    Letter::H,     Letter::L, Letter::S};
  // Twelve pentagons and three hexagons make only one cage.
  const std::vector<std::string> names = all.type_names();
  const auto type_of_P = std::find(names.begin(), names.end(), "5^12 6^3") - names.begin();
  run.loop(all.size(), [&](std::size_t cage) {
    const bool is_P = all.type_of[cage] == type_of_P && all.kinds[cage] == Kind::sec;
    letters[cage] = is_P ? Letter::P : of_standard[std::size_t(isomers.standard(cage))];
    centres[cage] = all.centre(cage);
  });
  neighbours =
      group_by_row<Neighbour>(run, all.size(), links.pairs.size(), [&](Index end, auto visit) {
        const Shift shift = links.shifts[end / 2];
        visit(links.pairs[end], Neighbour{links.pairs[end ^ 1], links.face_sizes[end / 2],
                                          Shift(end % 2 ? -shift : shift)});
      });
}

std::vector<std::optional<Anchor>> find_anchors(Run& run, const Lattice& lattice) {
  const std::size_t n = lattice.letters.size();
  Array<Vec3> axes(n);  // of the T cages
  run.loop(n, [&](std::size_t cage) {
    if (lattice.letters[cage] != Letter::T) return;
    const Hexagons ends(lattice, Index(cage));
    axes[cage] = unit(ends.arms[0] - ends.arms[1]);
  });
  std::vector<std::optional<Anchor>> anchors(n);
  run.loop(n, [&](std::size_t i) {
    const auto cage = Index(i);
    switch (lattice.letters[cage]) {
      case Letter::T:
        anchors[cage] = anchor_in_sI(lattice, cage, axes);
        break;
      case Letter::H:
        anchors[cage] = anchor_in_sII(lattice, cage);
        break;
      case Letter::L:
        anchors[cage] = anchor_in_sH(lattice, cage);
        break;
      case Letter::P:
        anchors[cage] = anchor_of_P(lattice, cage);
        break;
      default:
        break;
    }
  });
  return anchors;
}

bool is_cage_of(Letter letter, Crystal crystal) {
  switch (letter) {
    case Letter::D:
      return true;
    case Letter::T:
      return crystal != Crystal::sII && crystal != Crystal::sH;
    case Letter::P:
      return crystal >= Crystal::HS_I;
    case Letter::H:
      return crystal == Crystal::sII;
    case Letter::S:
    case Letter::L:
      return crystal == Crystal::sH;
    default:
      return false;
  }
}

}  // namespace cagecore
