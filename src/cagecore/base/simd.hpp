// Which vector instructions to use. One build serves every processor, and all give the same result.
#pragma once

#include <type_traits>

#include "cagecore/base/compiler.hpp"

#if defined(__x86_64__) && defined(CAGECORE_GNU)
#define CAGECORE_X86
#define CAGECORE_AVX2 __attribute__((target("avx2,fma,bmi,bmi2,popcnt")))
#endif

// For a function that a hot loop seldom calls, and should not make room for.
#ifdef CAGECORE_GNU
#define CAGECORE_RARE __attribute__((noinline, cold))
#else
#define CAGECORE_RARE
#endif

// Before a short loop of a fixed length, which GCC would unroll and then fail to vectorise.
#if defined(__GNUC__) && !defined(__clang__)
#define CAGECORE_KEEP_LOOP _Pragma("GCC unroll 2")
#else
#define CAGECORE_KEEP_LOOP
#endif

namespace cagecore {

enum class Simd { baseline, avx2 };

// The best that the processor has, unless the variable CAGEFIND_SIMD is "baseline".
Simd simd_level();

#ifdef CAGECORE_X86
template <class Work>
CAGECORE_AVX2 __attribute__((flatten)) void with_avx2(Work& work) {
  work();
}

template <class Work>
CAGECORE_NOINLINE void without_avx2(Work& work) {
  work();
}
#endif

// Calls work(). The compiler makes a copy of it for each level, with all that it can inline.
template <class Work>
void with_best_simd(Work work) {
#ifdef CAGECORE_X86
  simd_level() == Simd::avx2 ? with_avx2(work) : without_avx2(work);
#else
  work();
#endif
}

// The same, calling work(whether there is AVX2) with that as a type, by which to choose an
// overload.
template <class Work>
void with_known_simd(Work work) {
#ifdef CAGECORE_X86
  auto fast = [&] { work(std::true_type()); };
  auto plain = [&] { work(std::false_type()); };
  simd_level() == Simd::avx2 ? with_avx2(fast) : without_avx2(plain);
#else
  work(std::false_type());
#endif
}

}  // namespace cagecore
