// Which vector instructions to use. One build serves every processor, and all give the same result.
#pragma once

#if defined(__x86_64__) && defined(__GNUC__)
#define CAGECORE_X86
#define CAGECORE_AVX2 __attribute__((target("avx2,fma,bmi,bmi2,popcnt")))
#endif

// For a function that a hot loop seldom calls, and should not make room for.
#ifdef __GNUC__
#define CAGECORE_RARE __attribute__((noinline, cold))
#else
#define CAGECORE_RARE
#endif

namespace cagecore {

enum class Simd { baseline, avx2 };

// The best that the processor has, unless the variable CAGEFIND_SIMD is "baseline".
Simd simd_level();

}  // namespace cagecore
