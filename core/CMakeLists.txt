file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(harc_core STATIC ${sources})
harc_configure_target(harc_core)
target_link_libraries(harc_core PUBLIC fmt::fmt PkgConfig::xxhash PkgConfig::zstd)
