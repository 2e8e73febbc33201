// Whether the compiler has GCC's extensions. clang-cl has them too, but does not define __GNUC__.
#pragma once

#if defined(__GNUC__) || defined(__clang__)
#define CAGECORE_GNU
#endif
