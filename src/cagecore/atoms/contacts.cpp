#include "cagecore/atoms/contacts.hpp"

#include "cagecore/geometry/cell_list.hpp"
#include "cagecore/parallel/select.hpp"

namespace cagecore {
namespace {

// Room for a guest disordered over all the symmetry of its cage.
constexpr std::size_t max_contacts = 400;

}  // namespace

Contacts::Contacts(Run& run, Span<Vec3> atoms, const Box& box, double reach) {
  const CellList cells(run, atoms, box, reach);
  sites_ = cells.shared_sites();
  rows_.reserve(atoms.size(), 4 * atoms.size());
  collect(run, even_blocks(atoms.size()), rows_, [&] {
    return [&, scratch = Array<Node>()](Index site, Ragged<Node>& out) mutable {
      cells.list_near(site, scratch, out.values);
      if (out.values.size() - out.offsets.back() > max_contacts) {
        throw Error(
            "an atom has over " + std::to_string(max_contacts) + " others within " +
            rounded(reach) +
            " Å; the atoms overlap, or the lengths are in nm but were read as Å (--units nm)");
      }
      out.end_row();
    };
  });
}

std::size_t count_touching(Run& run, Span<Vec3> atoms, const Box& box, double reach) {
  const Contacts contacts(run, atoms, box, reach);
  return indices_where(run, atoms.size(), [&](Index site) { return !contacts.is_alone(site); })
      .size();
}

}  // namespace cagecore
