find_package(benchmark REQUIRED)
# Only the static library exports Huff0, the Huffman coder inside zstd.
find_library(HARC_STATIC_ZSTD libzstd.a HINTS ${zstd_LIBRARY_DIRS} REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(harc_bench ${sources})
harc_configure_target(harc_bench)
target_link_libraries(harc_bench PRIVATE ${HARC_STATIC_ZSTD} harc_core benchmark::benchmark)
