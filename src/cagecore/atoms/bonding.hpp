// Which of a file's atoms are chemically bonded, so far as distances and the file's own bonds tell.
//
// A light atom (a hydrogen or a virtual site) belongs to one other atom, its holder. For the heavy
// atoms this gives the close pairs, which Python then tests against their covalent radii.
#pragma once

#include <tuple>

#include "cagecore/atoms/contacts.hpp"

namespace cagecore {

// In ångström. A longer O-H means that the hydrogen may have moved to another oxygen.
constexpr double longest_oh = 1.3;

// What a label is known to be.
enum AtomRole : std::uint8_t { unknown_element, oxygen, hydrogen, carbon, virtual_site, heavy };

// The atoms of one label that have the shape of water, with hydrogens of these labels.
struct WaterShape {
  Index centre, first_arm, second_arm;
  std::size_t count;
};

struct ClosePairs {
  Array<Index> first, second;
  Array<double> lengths;

  auto columns() { return std::tie(first, second, lengths); }
};

// All but `pairs` are by atom. Where an atom has no holder or hydrogen, it stands there itself.
struct Bonding {
  Array<Index> holders;
  Array<Index> hydrogens;           // the two nearest of those that it holds, in the file's order
  Array<std::uint8_t> n_hydrogens;  // the rounded sum of their occupancies
  Array<std::uint8_t> is_light;
  // Heavy atoms within reach. A whole water or methane has no bond to spare, and so is in none.
  ClosePairs pairs;
  bool oxygens_touch = false;  // whether a whole water's overlaps another
};

// `roles` and `occupancies` have a value for each label.
class AtomGeometry {
 public:
  // `bonds` are the file's, two atoms each. Atoms that both have some get no other bond.
  AtomGeometry(Run& run, Span<Vec3> atoms, Span<Index> label_of, std::size_t n_labels,
               const Box& box, double reach, Span<Index> bonds);

  std::vector<WaterShape> find_shapes(Run& run, Span<std::uint8_t> roles) const;
  // A light atom prefers a holder with its own molecule number. `numbers` may be empty.
  Bonding find_bonding(Run& run, Span<std::uint8_t> roles, Span<double> occupancies,
                       Span<Index> numbers) const;

 private:
  // The two hydrogens of an atom that has the shape of water.
  struct Arms {
    Index ends[2];
    double length;  // of both together; zero for any other atom
  };

  // As Contacts::for_each, for those contacts that the file's bonds do not rule out.
  template <class Visit>
  void for_each_partner(std::size_t site, Visit visit) const;
  Arms arms_of(std::size_t site, Span<std::uint8_t> roles) const;
  bool is_light(std::size_t site, Span<std::uint8_t> roles) const;
  Index holder_of(Index site, Span<std::uint8_t> roles, Span<std::uint8_t> light,
                  Span<Index> numbers) const;

  Contacts contacts_;
  std::size_t n_labels_;
  Array<Index> label_of_;  // by site
  // By atom, the partners in the file's bonds. It has no rows if the file has no bonds.
  Ragged<Index> stated_;
};

// Whether no bond, between atoms[first[i]] and atoms[second[i]], is longer than longest[i].
bool bonds_hold(Span<Vec3> atoms, Span<Index> first, Span<Index> second, Span<double> longest,
                const Box& box);

}  // namespace cagecore
