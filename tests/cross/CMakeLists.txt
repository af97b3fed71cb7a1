# What scripts/test-arm and `scripts/bench instructions` run under an emulator.
add_executable(run_codec run_codec.cpp)
harc_configure_target(run_codec)
target_link_libraries(run_codec PRIVATE harc_core)

# The part of core_tests that depends on the CPU, which takes far less time to build.
if(CMAKE_CROSSCOMPILING)
  file(GLOB sources CONFIGURE_DEPENDS ../core/huffman/*.cpp ../core/lz/*.cpp)
  add_executable(codec_tests ${sources})
  harc_configure_target(codec_tests)
  harc_compile_by_folder(codec_tests)
  target_link_libraries(codec_tests PRIVATE harc_core GTest::gmock GTest::gtest_main rapidcheck)
endif()
