#include "cagecore/atoms/gather.hpp"

#include "cagecore/atoms/columns.hpp"

namespace cagecore {
namespace {

// Adds whole box vectors only, so that an atom already in place keeps its exact coordinates.
Vec3 next_to(Vec3 anchor, Vec3 atom, const Box& box) {
  const Vec3 direct = atom - anchor;
  return atom + (box.wrap(direct) - direct);
}

}  // namespace

Waters gather_waters(Run& run, Span<Vec3> atoms, Span<Index> oxygens, Span<Index> hydrogens,
                     const Box& box, double longest) {
  check_below(run, oxygens, atoms.size());
  check_below(run, hydrogens, atoms.size());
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
  check_below(run, members, atoms.size());
  check_below(run, offsets, members.size() + 1);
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

}  // namespace cagecore
