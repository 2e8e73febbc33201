// The exceptions of the core. bindings/glue.hpp maps them to Python's.
#pragma once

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

// For inline functions, since `throw` is much code.
[[noreturn]] void throw_error(const char* message);
[[noreturn]] void throw_damaged(const char* message);
[[noreturn]] void throw_out_of_range();

// A number for a message, to three significant digits.
std::string rounded(double value);

}  // namespace cagecore
