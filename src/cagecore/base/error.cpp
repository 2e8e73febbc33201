#include "cagecore/base/error.hpp"

#include <cstdio>

namespace cagecore {

void throw_error(const char* message) { throw Error(message); }
void throw_damaged(const char* message) { throw Damaged(message); }
void throw_out_of_range() { throw std::out_of_range("an index lies past the end of an array"); }

std::string rounded(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%.3g", value);
  return text;
}

}  // namespace cagecore
