#include "cagecore/geometry/molecules.hpp"

#include <cstring>
#include <mutex>

#include "cagecore/base/disjoint_sets.hpp"
#include "cagecore/geometry/cell_list.hpp"

namespace cagecore {
namespace {

// Room for a guest disordered over all the symmetry of its cage.
constexpr std::size_t max_contacts = 400;

// Calls test(stretch) on long stretches of the values, and returns whether all passed.
template <class T, class Test>
bool all_stretches(Run& run, Span<T> values, Test test) {
  constexpr std::size_t length = 1 << 15;
  std::atomic<bool> passed{true};
  run.for_each((values.size() + length - 1) / length, [&](std::size_t i, int) {
    if (!test(Span<T>(&values[i * length], std::min(length, values.size() - i * length)))) {
      passed = false;
    }
  });
  return passed;
}

void check_below(Run& run, Span<Index> indices, std::size_t count) {
  auto are_below = [limit = to_index(count)](Span<Index> some) {
    Index beyond = 0;
    for (const Index i : some) beyond |= i >= limit;
    return beyond == 0;
  };
  if (!all_stretches(run, indices, are_below)) throw Error("an atom index is out of range");
}

// Adds whole box vectors only, so that an atom already in place keeps its exact coordinates.
Vec3 next_to(Vec3 anchor, Vec3 atom, const Box& box) {
  const Vec3 direct = atom - anchor;
  return atom + (box.wrap(direct) - direct);
}

}  // namespace

std::vector<std::size_t> count_labels(Run& run, Span<Index> label_of, std::size_t n_labels) {
  check_below(run, label_of, n_labels);
  const Blocks parts = even_blocks(label_of.size(), label_of.size() / run.threads() + 1);
  std::vector<std::size_t> counts(n_labels, 0);
  std::mutex mutex;
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    std::vector<Index> here(n_labels + 32, 0);  // the rest keeps other threads off its cache lines
    for (std::size_t i = parts[part], end = parts[part + 1]; i < end; ++i) ++here[label_of[i]];
    const std::lock_guard<std::mutex> lock(mutex);
    for (std::size_t label = 0; label < n_labels; ++label) counts[label] += here[label];
  });
  return counts;
}

Array<Index> select_atoms(Run& run, Span<Index> label_of, Span<std::uint8_t> wanted) {
  check_below(run, label_of, wanted.size());
  const Blocks parts = even_blocks(label_of.size(), 1 << 15);
  std::vector<Index> starts(parts.size(), 0);
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    starts[part + 1] = static_cast<Index>(
        std::count_if(label_of.begin() + parts[part], label_of.begin() + parts[part + 1],
                      [wanted](Index label) { return wanted[label] != 0; }));
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  Array<Index> atoms(starts.back());
  run.for_each(parts.size() - 1, [&](std::size_t part, int) {
    Index *next = atoms.data() + starts[part], *const end = atoms.data() + starts[part + 1];
    for (Index atom = parts[part]; next != end; ++atom) {
      *next = atom;
      next += wanted[label_of[atom]] != 0;
    }
  });
  return atoms;
}

bool all_within(Run& run, Span<double> numbers, double limit) {
  // As whole numbers, the sizes of doubles keep their order, and NaN comes last.
  auto size_of = [](double number) {
    std::uint64_t bits;
    std::memcpy(&bits, &number, sizeof bits);
    return bits & ~std::uint64_t{0} >> 1;
  };
  return all_stretches(run, numbers, [&](Span<double> some) {
    std::uint64_t margins = 0;
    for (const double number : some) margins |= size_of(limit) - size_of(number);
    return margins >> 63 == 0;
  });
}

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
  Run run;
  check_below(run, from, count);
  check_below(run, to, count);
  DisjointSets sets(count);
  for (std::size_t i = 0; i < std::min(from.size(), to.size()); ++i) sets.join(from[i], to[i]);
  return sets.labels();
}

}  // namespace cagecore
