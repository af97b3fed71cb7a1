find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS core/*.cpp)
add_executable(core_tests ${core_sources})
harc_configure_target(core_tests)
target_link_libraries(core_tests PRIVATE harc_core GTest::gmock GTest::gtest_main rapidcheck)
gtest_discover_tests(core_tests DISCOVERY_MODE PRE_TEST)
