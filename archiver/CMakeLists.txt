file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB_RECURSE sources_of_other_targets CONFIGURE_DEPENDS api/*.cpp cli/*.cpp
                                                             mount/*.cpp tar/*.cpp)
list(REMOVE_ITEM sources ${sources_of_other_targets})

add_library(harc_archiver STATIC ${sources})
harc_configure_target(harc_archiver)
harc_compile_by_folder(harc_archiver)
target_compile_definitions(harc_archiver PUBLIC HARC_VERSION="${PROJECT_VERSION}")
target_link_libraries(harc_archiver PUBLIC harc_core TBB::tbb Boost::filesystem)

add_subdirectory(api)
if(HARC_BUILD_PROGRAM OR HARC_BUILD_TESTS)
  add_subdirectory(cli)
endif()
