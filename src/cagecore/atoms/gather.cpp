#include "cagecore/atoms/gather.hpp"

#include <cstring>

#include "cagecore/atoms/labels.hpp"
#include "cagecore/base/simd.hpp"

namespace cagecore {
namespace {

// Adds whole box vectors only, so that an atom already in place keeps its exact coordinates.
Vec3 next_to(Vec3 anchor, Vec3 atom, const Box& box) {
  const Vec3 direct = atom - anchor;
  return atom + (box.wrap(direct) - direct);
}

// The mean of a coiled polymer's atoms may lie in a cage that none of them is in.
Vec3 inside_of(Span<Vec3> atoms, Vec3 mean) {
  constexpr double hollow = 2.5;  // in ångström: further than any ring's atoms from its middle
  const Vec3 nearest = *std::min_element(atoms.begin(), atoms.end(), [=](Vec3 a, Vec3 b) {
    return norm2(a - mean) < norm2(b - mean);
  });
  return norm2(nearest - mean) > hollow * hollow ? nearest : mean;
}

// No molecule with fewer atoms is hollow.
constexpr Index least_hollow = 12;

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
  run.for_each(Run::n_runs(oxygens.size()), [&](std::size_t part, int) {
    const std::size_t begin = part * Run::run_length;
    const std::size_t end = std::min(oxygens.size(), begin + Run::run_length);
    const Vec3* const all = atoms.begin();
    Vec3 *const o_out = waters.oxygens.data(), *const h_out = waters.hydrogens.data();
    const Index *const o_in = oxygens.begin(), *const h_in = hydrogens.begin();
    const double longest2 = longest * longest;
    for (std::size_t water = begin; water < end; ++water) o_out[water] = all[o_in[water]];
    for (std::size_t water = begin; water < end && !waters.hydrogens.empty(); ++water) {
      const Vec3 oxygen = o_out[water];
      for (const std::size_t h : {2 * water, 2 * water + 1}) {
        const Vec3 given = h_out[h] = all[h_in[h]];
        if (norm2(given - oxygen) <= longest2) continue;
        h_out[h] = next_to(oxygen, given, box);
        if (norm2(h_out[h] - oxygen) > longest2) ++n_broken;
      }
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
    const Index size = offsets[m + 1] - offsets[m];
    molecules.centres[m] = size < least_hollow
                               ? sum / size
                               : inside_of({&molecules.atoms[offsets[m]], size}, sum / size);
  });
  return molecules;
}

bool all_within(Run& run, Span<double> numbers, double limit) {
  // As whole numbers, the sizes of doubles keep their order, and NaN comes last.
  auto size_of = [](double number) {
    std::uint64_t bits;
    std::memcpy(&bits, &number, sizeof bits);
    return bits & ~std::uint64_t{0} >> 1;
  };
  constexpr std::size_t length = 1 << 15;
  std::atomic<std::uint64_t> margins{0};  // negative if any is
  run.for_each((numbers.size() + length - 1) / length, [&](std::size_t part, int) {
    const Span<double> some(&numbers[part * length],
                            std::min(length, numbers.size() - part * length));
    std::uint64_t here = 0;
    with_best_simd([&] {
      for (const double number : some) here |= size_of(limit) - size_of(number);
    });
    margins |= here;
  });
  return margins >> 63 == 0;
}

void transform_points(Run& run, Vec3* points, std::size_t count, const Vec3* axes, Vec3 origin) {
  run.loop(count, [=, a = axes[0], b = axes[1], c = axes[2]](std::size_t i) {
    points[i] = a * points[i].x + b * points[i].y + c * points[i].z + origin;
  });
}

}  // namespace cagecore
