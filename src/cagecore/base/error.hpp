// The exceptions of the core. bindings/glue.hpp maps them to Python's.
#pragma once

#include <array>
#include <cstdio>
#include <stdexcept>
#include <string>

namespace cagecore {

// Anything that input can cause. The message is shown to the user as it is.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Stored results that no version of cagefind can have written.
struct Damaged : Error {
  using Error::Error;
};

// The caller asked to stop.
struct Interrupted : std::exception {};

// A number for a message, to three significant digits.
inline std::string rounded(double value) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.3g", value);
  return text.data();
}

}  // namespace cagecore
