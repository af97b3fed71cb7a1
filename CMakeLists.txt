cmake_minimum_required(VERSION 3.22)
project(harc VERSION 1.1.0 DESCRIPTION "Multithreaded batch archiver" LANGUAGES CXX)

option(HARC_BUILD_PROGRAM "Build the harc command, not just the library" ${PROJECT_IS_TOP_LEVEL})
option(HARC_BUILD_TESTS "Build the test suite" ${PROJECT_IS_TOP_LEVEL})
option(HARC_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(HARC_WERROR "Treat compiler warnings as errors" OFF)
option(HARC_UNIT_PER_TARGET "Make each target one unit, instead of each folder" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
# The same objects go into the program and into libharc.so.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# A project that embeds harc and names no build type still gets a fast coder.
add_compile_options($<$<CONFIG:>:-O2>)
include(GNUInstallDirs)

# -DCMAKE_BUILD_TYPE=Sanitize: AddressSanitizer and UndefinedBehaviorSanitizer, with assertions.
set(CMAKE_CXX_FLAGS_SANITIZE
    "-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS")

# What every target of ours is compiled with.
function(harc_configure_target target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wno-missing-field-initializers
                                           $<$<BOOL:${HARC_WERROR}>:-Werror>)
  # g++ 12 sees an overlap in every "literal" + std::string (GCC bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  # In `T x = a; try { x = f(); } catch (...) {}`, g++ 12.2 drops the first store, although f may
  # throw, and leaves rubbish in x. The codecs catch nothing, so they keep that optimisation.
  if(NOT target STREQUAL harc_core)
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-tree-dse>)
  endif()
endfunction()

# Compiles the sources of each folder as one unit, since most of a small file's compile time goes
# into the standard library. clang-tidy spends longer still on it, so CI gives it whole targets, and
# a private name must be unique in its target. Kernels stay apart, since they are the same functions
# for different instructions.
function(harc_compile_by_folder target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources EXCLUDE REGEX "/kernels/[^/]*$")
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    # The installed headers have an Archive of their own, which cannot meet the inner one.
    if(HARC_UNIT_PER_TARGET AND NOT group STREQUAL "api")
      set(group all)
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()

find_package(PkgConfig REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(on_demand_core REQUIRED libcrypto>=3.0 libisal)
find_package(fmt REQUIRED)
find_package(TBB REQUIRED)
find_package(Boost REQUIRED COMPONENTS filesystem)

add_subdirectory(core)
add_subdirectory(archiver)
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(scripts)
endif()
if(HARC_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(HARC_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
