// Whether the compiler has GCC's extensions. clang-cl has them too, but does not define __GNUC__.
#pragma once

#if defined(__GNUC__) || defined(__clang__)
#define CAGECORE_GNU
#endif

// For a function in a header that is too long to be worth a copy at each call.
#ifdef CAGECORE_GNU
#define CAGECORE_NOINLINE __attribute__((noinline))
#else
#define CAGECORE_NOINLINE
#endif
