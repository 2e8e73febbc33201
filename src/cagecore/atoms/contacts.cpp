#include "cagecore/atoms/contacts.hpp"

#include "cagecore/geometry/pair_sweep.hpp"
#include "cagecore/parallel/select.hpp"

namespace cagecore {
namespace {

// Room for a guest disordered over all the symmetry of its cage.
constexpr std::size_t max_contacts = 400;

void check_room(std::size_t n_contacts, double reach) {
  if (n_contacts <= max_contacts) return;
  throw Error("an atom has over " + std::to_string(max_contacts) + " others within " +
              rounded(reach) +
              " Å; the atoms overlap, or the lengths are in nm but were read as Å (--units nm)");
}

}  // namespace

Contacts::Contacts(Run& run, Span<Vec3> atoms, const Box& box, double reach) {
  const CellList cells(run, atoms, box, reach);
  sites_ = cells.shared_sites();
  rows_.reserve(atoms.size(), 4 * atoms.size());
  collect(run, even_blocks(atoms.size()), rows_, [&] {
    return [&, scratch = Array<Node>()](Index site, Ragged<Node>& out) mutable {
      cells.list_near(site, scratch, out.values);
      check_room(out.values.size() - out.offsets.back(), reach);
      out.end_row();
    };
  });
}

std::size_t count_touching(Run& run, Span<Vec3> atoms, const Box& box, double reach) {
  const Contacts contacts(run, atoms, box, reach);
  return indices_where(run, atoms.size(), [&](Index site) { return !contacts.is_alone(site); })
      .size();
}

std::size_t count_pairs(Run& run, Span<Vec3> atoms, const Box& box, double reach) {
  // Cells that are mostly empty would only be slower.
  const CellList cells(run, atoms, box, std::max(reach, 4.0));
  const RoughGrid grid(run, cells);
  std::size_t count = 0;
  PairSweep(grid, reach)(0, Index(atoms.size()), [&](Span<Pair> pairs) {
    for (const auto [from, to, shift] : pairs) {
      count += norm2(cells.sites().vector(from, to, shift)) <= reach * reach;
    }
    check_room(count / atoms.size(), reach);
    run.poll();
  });
  return count;
}

NearAtoms find_near(Run& run, Span<Vec3> points, Span<Vec3> atoms, const Box& box, double reach) {
  NearAtoms near;
  if (points.empty() || atoms.empty()) return near;
  const CellList cells(run, atoms, box, reach);
  for (std::size_t point = 0; point < points.size(); ++point) {
    std::size_t found = 0;
    cells.for_each_near(box.wrap(points[point]), [&](Node node, Vec3 vector) {
      check_room(++found, reach);
      near.points.push_back(to_index(point));
      near.atoms.push_back(cells.sites().order[node.water]);
      near.vectors.push_back(vector);
    });
  }
  return near;
}

}  // namespace cagecore
