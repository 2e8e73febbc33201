// Where a measure's values for each water go: into means, into the profile, and to the caller.
#pragma once

#include "cagecore/measures/measure.hpp"
#include "cagecore/measures/profile.hpp"

namespace cagecore {

// Values go by the caller's numbering, with NaN where they are undefined.
class WaterReport {
 public:
  // `record` is the frame's.
  WaterReport(Run& run, const MeasureInput& input, Record& record)
      : input_(input), record_(record) {
    if (input.options.count("profile"))
      profile_ = std::make_unique<Profile>(profile_of(run, input));
  }

  // Whether the profile or the caller has a use for some values.
  bool needs(const std::string& name) const { return profile_ || input_.wants("water." + name); }

  void add(const std::string& name, const Array<double>& values) {
    input_.keep("water." + name, values);
    add_to_profile(name, [&](std::size_t water) { return values[water]; });
  }

  void add_with_mean(const std::string& name, const Array<double>& values, Record& out) {
    add(name, values);
    double sum = 0;
    std::size_t count = 0;
    for (std::size_t water = 0; water < values.size(); ++water) {
      if (std::isnan(values[water]) || !input_.owns_water(water)) continue;
      sum += values[water];
      ++count;
    }
    out.add_mean(name, sum, double(count));
  }

  // Counts the waters of each class in `out`. The profile gets their shares, as name_class.
  template <class Class, std::size_t N>
  std::array<double, N> add_classes(const std::string& name, const Array<Class>& classes,
                                    const std::array<const char*, N>& names, Record& out) {
    input_.keep("water." + name, classes, names);
    std::array<double, N> counts{};
    for (std::size_t water = 0; water < classes.size(); ++water) {
      counts[std::size_t(classes[water])] += input_.owns_water(water);
    }
    for (std::size_t k = 0; k < N; ++k) {
      out.add_count(names[k], counts[k]);
      add_to_profile(name + "_" + names[k],
                     [&](std::size_t water) { return classes[water] == Class(k); });
    }
    return counts;
  }

 private:
  template <class ValueOf>
  void add_to_profile(const std::string& name, ValueOf value_of) {
    if (profile_) profile_->add_water_means(name, value_of, record_.object("profile"));
  }

  const MeasureInput& input_;
  Record& record_;
  std::unique_ptr<Profile> profile_;
};

}  // namespace cagecore
