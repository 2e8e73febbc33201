#include "cagecore/network/additives.hpp"

#include "cagecore/geometry/cell_list.hpp"

namespace cagecore {
namespace {

// The longest covalent bonds of N, O and F, in ångström.
constexpr double to_hydrogen = 1.3, to_any = 1.7;

// The atoms that can take part in a hydrogen bond, waters first.
struct PolarAtoms {
  Array<Vec3> positions;
  Array<Index> vertices, roles;
  Ragged<Vec3> arms;  // unit vectors to each one's hydrogens

  auto columns() { return std::tie(positions, vertices, roles, arms); }
  void end_atom(Vec3 position, std::size_t vertex, Index role) {
    positions.push_back(position);
    vertices.push_back(to_index(vertex));
    roles.push_back(role);
    arms.end_row();
  }
};

void add_molecule(const AdditiveAtoms& additives, std::size_t molecule, std::size_t vertex,
                  PolarAtoms& polar) {
  const Index begin = additives.offsets[molecule], end = additives.offsets[molecule + 1];
  for (Index atom = begin; atom < end; ++atom) {
    Index role = additives.roles[atom];
    if (role <= is_hydrogen) continue;
    int neighbours = -1;
    for (Index other = begin; other < end; ++other) {
      const Vec3 arm = additives.position(other) - additives.position(atom);
      neighbours += norm(arm) < to_any;
      if ((role & donates) && additives.roles[other] == is_hydrogen && norm(arm) < to_hydrogen) {
        polar.arms.values.push_back(unit(arm));
      }
    }
    if ((role & accepts_unless_full) && neighbours < 4) role |= accepts;
    polar.end_atom(additives.position(atom), vertex, role);
  }
}

}  // namespace

Array<Vec3> locate_additives(const AdditiveAtoms& additives) {
  Array<Vec3> centres(additives.size());
  for (std::size_t molecule = 0; molecule < centres.size(); ++molecule) {
    Vec3 sum{0, 0, 0};
    double count = 0;
    for (Index atom = additives.offsets[molecule]; atom < additives.offsets[molecule + 1]; ++atom) {
      if (additives.roles[atom] <= is_hydrogen) continue;
      sum += additives.position(atom);
      ++count;
    }
    centres[molecule] = {sum.x / count, sum.y / count, sum.z / count};
  }
  return centres;
}

Array<std::int64_t> find_additive_bonds(Run& run, Span<Vec3> oxygens, Span<Vec3> hydrogens,
                                        const AdditiveAtoms& additives, const Box& box,
                                        double cutoff, double angle) {
  PolarAtoms polar;
  collect_each(run, even_blocks(oxygens.size()), polar, [&](std::size_t water, PolarAtoms& out) {
    for (std::size_t h = 2 * water; h < std::min(2 * water + 2, hydrogens.size()); ++h) {
      out.arms.values.push_back(unit(box.wrap(hydrogens[h] - oxygens[water])));
    }
    out.end_atom(oxygens[water], water, accepts | (hydrogens.empty() ? donates_bare : donates));
  });
  collect_each(run, even_blocks(additives.size()), polar, [&](Index molecule, PolarAtoms& out) {
    add_molecule(additives, molecule, oxygens.size() + molecule, out);
  });

  const double cosine = angle >= 180 ? -2 : cos_degrees(angle);
  auto gives = [&](Index donor, Index acceptor, Vec3 direction) {
    bool aimed = polar.roles[donor] & donates_bare;
    for (const Vec3 arm : polar.arms[donor]) aimed |= dot(arm, direction) >= cosine;
    return aimed && (polar.roles[acceptor] & accepts);
  };
  const CellList cells(run, polar.positions, box, cutoff);
  Array<std::int64_t> pairs;
  const Blocks blocks = even_blocks(polar.positions.size() - oxygens.size());
  collect_each(run, blocks, pairs, [&](Index i, Array<std::int64_t>& out) {
    const auto atom = static_cast<Index>(oxygens.size() + i);
    cells.for_each_near(box.wrap(polar.positions[atom]), [&](Node node, Vec3 vector) {
      const Index other = cells.sites().order[node.water];
      if (polar.vertices[other] == polar.vertices[atom]) return;
      if (gives(atom, other, unit(vector)) || gives(other, atom, -unit(vector))) {
        out.append({polar.vertices[atom], polar.vertices[other]});
      }
    });
  });
  return pairs;
}

}  // namespace cagecore
