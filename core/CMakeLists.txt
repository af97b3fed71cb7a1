file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(harc_core STATIC ${sources})
harc_configure_target(harc_core)
harc_compile_by_folder(harc_core)
target_link_libraries(harc_core PUBLIC fmt::fmt PkgConfig::xxhash PkgConfig::zstd)
# libcrypto and ISA-L are loaded when they are first needed, so only their headers are used here.
target_include_directories(harc_core SYSTEM PRIVATE ${on_demand_core_INCLUDE_DIRS})
target_link_libraries(harc_core PUBLIC ${CMAKE_DL_LIBS})
