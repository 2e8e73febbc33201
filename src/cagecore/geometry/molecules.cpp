#include "cagecore/geometry/molecules.hpp"

#include "cagecore/base/disjoint_sets.hpp"
#include "cagecore/geometry/cell_list.hpp"

namespace cagecore {
namespace {

// Room for a guest disordered over all the symmetry of its cage.
constexpr std::size_t max_contacts = 400;

void check_below(Span<Index> indices, std::size_t count) {
  Index highest = 0;
  for (const Index i : indices) highest = std::max(highest, i);
  if (!indices.empty() && highest >= count) throw Error("an atom index is out of range");
}

// Adds whole box vectors only, so that an atom already in place keeps its exact coordinates.
Vec3 next_to(Vec3 anchor, Vec3 atom, const Box& box) {
  const Vec3 direct = atom - anchor;
  return atom + (box.wrap(direct) - direct);
}

}  // namespace

Waters gather_waters(Run& run, Span<Vec3> atoms, Span<Index> oxygens, Span<Index> hydrogens,
                     const Box& box, double longest) {
  check_below(oxygens, atoms.size());
  check_below(hydrogens, atoms.size());
  if (!hydrogens.empty() && hydrogens.size() != 2 * oxygens.size()) {
    throw Error("each water needs two hydrogens");
  }
  Waters waters{Array<Vec3>(oxygens.size()), Array<Vec3>(hydrogens.size())};
  std::atomic<std::size_t> n_broken{0};
  run.loop(oxygens.size(), [=, &n_broken, &box, o_out = waters.oxygens.data(),
                            h_out = waters.hydrogens.data()](std::size_t water) {
    const Vec3 oxygen = o_out[water] = atoms[oxygens[water]];
    if (hydrogens.empty()) return;
    for (const std::size_t h : {2 * water, 2 * water + 1}) {
      h_out[h] = atoms[hydrogens[h]];
      if (norm2(h_out[h] - oxygen) <= longest * longest) continue;
      h_out[h] = next_to(oxygen, h_out[h], box);
      if (norm2(h_out[h] - oxygen) > longest * longest) ++n_broken;
    }
  });
  waters.n_broken = n_broken;
  return waters;
}

Molecules gather_molecules(Run& run, Span<Vec3> atoms, Span<Index> members, Span<Index> offsets,
                           const Box& box) {
  check_below(members, atoms.size());
  check_below(offsets, members.size() + 1);
  const std::size_t count = offsets.empty() ? 0 : offsets.size() - 1;
  Molecules molecules{Array<Vec3>(members.size()), Array<Vec3>(count)};
  run.loop(count, [&](std::size_t m) {
    Vec3 sum{0, 0, 0};
    for (Index i = offsets[m]; i < offsets[m + 1]; ++i) {
      const Vec3 atom = atoms[members[i]];
      sum += molecules.atoms[i] =
          i == offsets[m] ? atom : next_to(molecules.atoms[i - 1], atom, box);
    }
    molecules.centres[m] = sum / (offsets[m + 1] - offsets[m]);
  });
  return molecules;
}

Contacts find_contacts(Run& run, Span<Vec3> atoms, const Box& box, double reach) {
  const CellList cells(run, atoms, box, reach);
  const Sites& sites = cells.sites();
  Contacts contacts;
  collect_each(run, even_blocks(atoms.size()), contacts, [&](Index site, Contacts& out) {
    const std::size_t most = out.from.size() + max_contacts;
    cells.for_each_near(sites.positions[site], [&](Node near, Vec3 vector) {
      if (near.key() == make_key(site, 0)) return;
      if (out.from.size() == most) {
        throw Error(
            "an atom has over " + std::to_string(max_contacts) + " others within " +
            rounded(reach) +
            " Å; the atoms overlap, or the lengths are in nm but were read as Å (--units nm)");
      }
      out.from.push_back(sites.order[site]);
      out.to.push_back(sites.order[near.water]);
      out.vectors.push_back(vector);
    });
  });
  return contacts;
}

Array<Index> find_components(std::size_t count, Span<Index> from, Span<Index> to) {
  check_below(from, count);
  check_below(to, count);
  DisjointSets sets(count);
  for (std::size_t i = 0; i < std::min(from.size(), to.size()); ++i) sets.join(from[i], to[i]);
  return sets.labels();
}

}  // namespace cagecore
