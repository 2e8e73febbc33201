#include "cagecore/base/simd.hpp"

#include <cstdlib>
#include <string_view>

#ifdef CAGECORE_X86
#include <cpuid.h>
#endif

namespace cagecore {
namespace {

#ifdef CAGECORE_X86
// __builtin_cpu_supports would need a library that clang-cl does not link.
bool has_avx2() {
  unsigned a, b, c, d;
  constexpr unsigned first = bit_OSXSAVE | bit_FMA, second = bit_AVX2 | bit_BMI | bit_BMI2;
  if (!__get_cpuid(1, &a, &b, &c, &d) || (c & first) != first) return false;
  __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  const bool system_saves_registers = (a & 6) == 6;
  return system_saves_registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) &&
         (b & second) == second;
}
#endif

Simd choose() {
#ifdef CAGECORE_X86
  const char* variable = std::getenv("CAGEFIND_SIMD");
  const std::string_view cap = variable ? variable : "";
  return has_avx2() && cap != "baseline" ? Simd::avx2 : Simd::baseline;
#else
  return Simd::baseline;
#endif
}

}  // namespace

Simd simd_level() {
  static const Simd level = choose();
  return level;
}

}  // namespace cagecore
