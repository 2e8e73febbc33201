// The vector instructions of x86, for functions that are marked CAGECORE_AVX2.
#pragma once

#include "cagecore/base/simd.hpp"

#ifdef CAGECORE_X86
#include <immintrin.h>
// Before version 19, clang-cl declares only those that the whole file is compiled for.
#ifdef _MSC_VER
// clang-format off
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <bmiintrin.h>
#include <bmi2intrin.h>
#include <fmaintrin.h>
// clang-format on
#endif
#endif
