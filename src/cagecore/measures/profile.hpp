// Order, cages and guests in bins along a ruler, for fronts, particles and pores.
#pragma once

#include "cagecore/measures/cage_table.hpp"
#include "cagecore/measures/record.hpp"
#include "cagecore/measures/ruler.hpp"

namespace cagecore {

// Adds lists to a record, with an item for each bin. Densities are per nm³.
class Profile {
 public:
  // The ruler spans a frame, of which `frame` may be a block. Unless `owned` is null, only what
  // that flags is added. Both it and `frame` must outlive the profile.
  Profile(const Frame& frame, Ruler ruler, const Owned* owned);

  // The positions of the bins, and their waters.
  void add_slabs(Record& out) const;
  void add_cages(Run& run, CageTable& table, Record& out) const;
  void add_order(const OrderParameters& order, Record& out) const;
  // The densities of the water, each species and the commonest types, and the occupancy.
  void add_contents(Run& run, CageTable& table, bool has_cages, Record& out) const;

  // The means of the values that are not NaN.
  template <class ValueOf>
  void add_water_means(std::string_view key, ValueOf value_of, Record& out) const {
    add_means(key, slab_of_water_, value_of, out);
  }

 private:
  // no_index for the points that are not owned.
  Array<Index> slabs_of(Span<Vec3> points, Array<std::uint8_t> Owned::* flags) const;
  Array<double> counts(Span<Index> slab_of) const;
  // From counts, which may be of one block.
  void add_density(const std::string& key, Array<double> counts, Record& out) const;
  // The counts of the owned cages that `is_chosen` accepts, each spread over its sphere.
  template <class IsChosen>
  Array<double> spread(Span<Shape> shapes, IsChosen is_chosen) const;

  template <class ValueOf>
  void add_means(std::string_view key, Span<Index> slab_of, ValueOf value_of, Record& out) const {
    Array<double> sums(bins_, 0), counts(bins_, 0);
    for (std::size_t i = 0; i < slab_of.size(); ++i) {
      if (const double value = value_of(i); slab_of[i] != no_index && !std::isnan(value)) {
        sums[slab_of[i]] += value;
        ++counts[slab_of[i]];
      }
    }
    out.add_list(key, sums, counts);
  }

  const Frame& frame_;
  Ruler ruler_;
  std::size_t bins_;
  const Owned* owned_;
  Array<Index> slab_of_water_;
};

// By the options "profile" and "bins".
Profile profile_of(Run& run, const MeasureInput& input);

// The whole profile of the measure "order", for some cages and the molecules in the table's zone.
void record_profile(Run& run, CageTable& table, Span<Index> chosen, const OrderParameters& order,
                    int axis, std::size_t bins, Record& out);

}  // namespace cagecore
