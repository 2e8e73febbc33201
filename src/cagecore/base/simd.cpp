#include "cagecore/base/simd.hpp"

#include <cstdlib>
#include <string_view>

namespace cagecore {
namespace {

Simd choose() {
#ifdef CAGECORE_X86
  const char* variable = std::getenv("CAGEFIND_SIMD");
  const std::string_view cap = variable ? variable : "";
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  return avx2 && cap != "baseline" ? Simd::avx2 : Simd::baseline;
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
