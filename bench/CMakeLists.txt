find_package(benchmark REQUIRED)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET liblz4)
# Only the static library exports Huff0, the Huffman coder inside zstd.
find_library(HARC_STATIC_ZSTD libzstd.a HINTS ${zstd_LIBRARY_DIRS} REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(harc_bench ${sources})
harc_configure_target(harc_bench)
target_link_libraries(harc_bench PRIVATE ${HARC_STATIC_ZSTD} harc_core benchmark::benchmark
                                         PkgConfig::lz4)

foreach(tool lz_payload lz_train)
  add_executable(${tool} tools/${tool}.cpp)
  harc_configure_target(${tool})
  target_link_libraries(${tool} PRIVATE harc_core)
endforeach()

pkg_check_modules(fuse_for_bench REQUIRED IMPORTED_TARGET fuse3)
add_executable(slow_fs tools/slow_fs.cpp)
harc_configure_target(slow_fs)
target_link_libraries(slow_fs PRIVATE PkgConfig::fuse_for_bench)
