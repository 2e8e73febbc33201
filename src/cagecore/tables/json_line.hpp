// A frame's record as a line of JSON, to the byte as Python's json.dumps writes its dictionary.
#pragma once

#include "cagecore/measures/record.hpp"

namespace cagecore {

// Appends a finite real number in the fewest digits that give it back.
using RealSpeller = void (*)(double, std::string&);

// For one frame's record in which the members of each object come together. The keys `left_out` of
// its top level are left out. Empty if a key needs escapes or a number is huge.
std::string json_line(const RecordColumns& record, const std::vector<std::string>& left_out,
                      RealSpeller spell);

}  // namespace cagecore
