// Nuclei, as FSICA defines them: clusters of two or more cages, of which one at least is complete.
#pragma once

#include "cagecore/measures/measure.hpp"

namespace cagecore {

// A record for each of the `most` largest nuclei in the table's zone, with the number of its
// cluster as "cluster".
RecordColumns describe_nuclei(Run& run, CageTable& table, std::size_t most);

void record_clusters(Run& run, const MeasureInput& input, Record& record);

}  // namespace cagecore
