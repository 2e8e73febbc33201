cmake_minimum_required(VERSION 3.18...4.0)
project(cagefind LANGUAGES CXX)

option(CAGEFIND_OPENMP "Use OpenMP where the compiler has it" ON)
option(CAGEFIND_UNITY "Compile the core as a few large files" ON)
option(CAGEFIND_WERROR "Check the core for compiler warnings, and treat them as errors" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Ninja would run more compilers than there are cores, which only spoils their caches.
cmake_host_system_information(RESULT n_cores QUERY NUMBER_OF_LOGICAL_CORES)
set(CMAKE_JOB_POOLS compilers=${n_cores})
set(CMAKE_JOB_POOL_COMPILE compilers)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/cagecore/*.cpp)
# The measures take the longest to compile, so they start first.
file(GLOB_RECURSE first_sources src/cagecore/measures/*.cpp)
add_library(cagecore STATIC ${first_sources} ${core_sources})
# The bindings take these too. If they depended on the core instead, Cython would wait for it.
add_library(shared_settings INTERFACE)
target_link_libraries(cagecore PUBLIC shared_settings)
target_include_directories(shared_settings INTERFACE src)

# Compiling the core as a few large files halves the time, since its files share their headers.
if(CAGEFIND_UNITY)
  set_target_properties(cagecore PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC limits how much inlining may add to one file.
  target_compile_options(cagecore PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=200>)
  foreach(source IN LISTS core_sources)
    set(group other)
    if(source MATCHES "/src/cagecore/(geometry|network|finders|cages)/")
      set(group search)
    elseif(source MATCHES "/src/cagecore/measures/" AND NOT source MATCHES "/record.cpp$")
      set(group measures)
    endif()
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
  endforeach()
  # The macros of windows.h must reach no other file.
  set_source_files_properties(src/cagecore/base/system_file.cpp
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
endif()

# No fused multiply-add: a bond must not depend on the processor, and GRADE's
# numbers depend on every rounding.
if(MSVC)
  target_compile_options(shared_settings INTERFACE /fp:precise /utf-8)
  target_compile_options(cagecore PRIVATE /W3 $<$<BOOL:${CAGEFIND_WERROR}>:/WX>)
else()
  target_compile_options(shared_settings INTERFACE -ffp-contract=off -fno-math-errno -fno-trapping-math)
  # Lanes are wider than the baseline's registers, and no other library ever gets one.
  target_compile_options(shared_settings INTERFACE -Wno-psabi)
  if(CAGEFIND_WERROR)
    target_compile_options(cagecore PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Werror)
    # From version 13, GCC takes an element of a temporary Span for a part of it.
    target_compile_options(cagecore PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-dangling-reference>)
  endif()
endif()
# These passes lengthen the build, and gain nothing in a run.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  target_compile_options(cagecore PRIVATE -fno-schedule-insns2 -fno-ipa-icf -fno-ipa-cp-clone
                         -fno-tree-partial-pre -fno-gcse-after-reload -fno-split-paths -fno-split-loops
                         -fno-predictive-commoning -fno-devirtualize)
endif()

if(WIN32)
  target_compile_definitions(cagecore PRIVATE NOMINMAX= _CRT_SECURE_NO_WARNINGS)
endif()
# MinGW's GCC puts AVX registers on a stack that is not aligned for them.
if(MINGW)
  target_compile_options(shared_settings INTERFACE -Wa,-muse-unaligned-vector-move)
endif()

find_package(Threads REQUIRED)
target_link_libraries(shared_settings INTERFACE Threads::Threads)
if(CAGEFIND_OPENMP)
  find_package(OpenMP 3.1 COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(shared_settings INTERFACE OpenMP::OpenMP_CXX)
  endif()
endif()

if(CMAKE_CROSSCOMPILING)
  find_package(Python REQUIRED COMPONENTS Development.Module)
  find_program(cython_command cython REQUIRED NO_CMAKE_FIND_ROOT_PATH)
else()
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  set(cython_command Python::Interpreter -m cython)
endif()
file(GLOB binding_sources CONFIGURE_DEPENDS src/cagecore/bindings/*.p*)
add_custom_command(
  OUTPUT _core.cpp
  COMMAND ${cython_command} --cplus -3 --module-name cagefind._core
          "${PROJECT_SOURCE_DIR}/src/cagecore/bindings/_core.pyx" -o _core.cpp
  DEPENDS ${binding_sources}
  VERBATIM)
if(NOT CMAKE_CROSSCOMPILING)
  set(suffix WITH_SOABI)
endif()
add_library(bindings OBJECT "${PROJECT_BINARY_DIR}/_core.cpp")
target_link_libraries(bindings PRIVATE shared_settings Python::Module)
# The bindings only forward, and optimising them fully would take a quarter of the build.
if(NOT MSVC)
  target_compile_options(bindings PRIVATE $<$<CONFIG:Release>:-Og>)
endif()
# The linker keeps the first copy of an inline function. So the bindings come last, and the measures
# just before them, which keeps their code out of memory in a run that only counts.
set(core_objects $<TARGET_OBJECTS:cagecore>)
python_add_library(_core MODULE ${suffix} "$<FILTER:${core_objects},EXCLUDE,unity_measures>"
                   "$<FILTER:${core_objects},INCLUDE,unity_measures>" $<TARGET_OBJECTS:bindings>)
target_link_libraries(_core PRIVATE cagecore)
install(TARGETS _core DESTINATION cagefind)
# For `cagefind examples`, so that the tutorial needs no clone.
install(DIRECTORY examples/ DESTINATION cagefind/_examples PATTERN __pycache__ EXCLUDE)
