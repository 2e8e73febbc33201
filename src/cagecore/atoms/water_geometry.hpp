// What the distances between atoms say of which are water. Python decides for each label; this
// looks at each atom.
#pragma once

#include "cagecore/atoms/contacts.hpp"

namespace cagecore {

// In ångström.
constexpr double longest_oh = 1.3;
constexpr double bond_reach =
    1.75;  // Si-O is 1.6; the closest ions, Li and Al, keep 1.8 from a water

// What a label is known to be.
enum AtomRole : std::uint8_t {
  unknown_element,
  oxygen,
  hydrogen,
  named_carbon,
  virtual_site,
  other_element
};

// Which atoms of a label are taken as the oxygens of water.
enum Choice : std::uint8_t { no_atoms, free_atoms, all_atoms };

// The atoms of one label that have the shape of water, with hydrogens of these labels.
struct WaterShape {
  Index centre, first_arm, second_arm;
  std::size_t count;
};

// For each label, its atoms that are bonded to no heavy atom: all, with a hydrogen, and with two.
struct FreeCounts {
  std::vector<std::size_t> free, with_hydrogen, whole;
};

struct Claim {
  Array<Index> oxygens, others;  // ascending; `others` are no part of a water
  bool has_hydrogens = false;
  bool oxygens_touch = false;  // a chosen oxygen is within `bond_reach` of any other
};

struct Pairing {
  Array<Index> hydrogens;                    // the two nearest to each oxygen, in the file's order
  std::size_t n_lacking = 0, n_crowded = 0;  // oxygens with under two, and with over two
  bool has_partial = false;
};

// Every argument that is a Span of bytes has one for each label.
class WaterGeometry {
 public:
  WaterGeometry(Run& run, Span<Vec3> atoms, Span<Index> label_of, std::size_t n_labels,
                const Box& box);

  std::vector<WaterShape> find_shapes(Run& run, Span<std::uint8_t> roles) const;
  FreeCounts find_free(Run& run, Span<std::uint8_t> roles);
  // Follows `find_free`.
  Claim claim(Run& run, Span<std::uint8_t> choices) const;
  Pairing pair_hydrogens(Run& run, Span<Index> oxygens, Span<std::uint8_t> is_hydrogen,
                         Span<std::uint8_t> is_partial) const;

 private:
  struct Bonding {
    std::uint8_t n_hydrogens;  // counted up to four
    bool is_oxygen;
    bool is_light;  // a hydrogen or a virtual site
    bool is_full;   // it has all the hydrogens of water or methane
  };

  // The two hydrogens of an atom that has the shape of water.
  struct Arms {
    Index ends[2];
    double length;  // of both together; zero for any other atom
  };

  void check(Span<std::uint8_t> per_label) const;
  Arms arms_of(std::size_t site, Span<std::uint8_t> roles) const;
  Bonding bonding_of(std::size_t site, Span<std::uint8_t> roles) const;

  Contacts contacts_;
  std::size_t n_labels_;
  // These are by site.
  Array<Index> label_of_;
  Array<Bonding> bonding_;
  Array<std::uint8_t> is_free_;
};

}  // namespace cagecore
