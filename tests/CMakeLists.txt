find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(nlohmann_json REQUIRED)
include(GoogleTest)

# Optimising the tests themselves costs more time than it saves.
add_compile_options(-O0)
set(common_headers <algorithm> <filesystem> <fstream> <random> <fmt/format.h> <gmock/gmock.h>)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS core/*.cpp)
add_executable(core_tests ${core_sources})
harc_configure_target(core_tests)
harc_compile_by_folder(core_tests)
target_link_libraries(core_tests PRIVATE harc_core GTest::gmock GTest::gtest_main rapidcheck)
target_precompile_headers(core_tests PRIVATE ${common_headers})
gtest_discover_tests(core_tests DISCOVERY_MODE PRE_TEST)

file(GLOB_RECURSE archiver_sources CONFIGURE_DEPENDS archiver/*.cpp support/*.cpp)
add_executable(archiver_tests ${archiver_sources})
harc_configure_target(archiver_tests)
harc_compile_by_folder(archiver_tests)
target_link_libraries(archiver_tests PRIVATE harc_archiver harc::harc nlohmann_json::nlohmann_json
                                             GTest::gmock GTest::gtest_main rapidcheck)
target_precompile_headers(archiver_tests PRIVATE ${common_headers})
add_dependencies(archiver_tests harc_program)
set_source_files_properties(support/process.cpp PROPERTIES COMPILE_DEFINITIONS
  "HARC_PROGRAM=\"$<TARGET_FILE:harc_program>\";HARC_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")
gtest_discover_tests(archiver_tests DISCOVERY_MODE PRE_TEST)

add_subdirectory(compatibility)
add_subdirectory(cross)
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_BUILD_TYPE STREQUAL "Sanitize")
  add_subdirectory(fuzz)
endif()
