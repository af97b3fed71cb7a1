file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.cpp)
file(GLOB_RECURSE program_sources CONFIGURE_DEPENDS cli/*.cpp)
list(REMOVE_ITEM library_sources ${program_sources})

add_library(harc_archiver STATIC ${library_sources})
harc_configure_target(harc_archiver)
target_compile_definitions(harc_archiver PUBLIC HARC_VERSION="${PROJECT_VERSION}")
target_link_libraries(harc_archiver PUBLIC harc_core TBB::tbb Boost::filesystem)

find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
add_executable(harc_program ${program_sources})
harc_configure_target(harc_program)
# Parsing and wording are not hot: a smaller program starts sooner and builds faster.
target_compile_options(harc_program PRIVATE $<$<CONFIG:Release>:-Os> $<$<CONFIG:Sanitize>:-O0>)
target_link_libraries(harc_program PRIVATE harc_archiver CLI11::CLI11 nlohmann_json::nlohmann_json)
set_target_properties(harc_program PROPERTIES OUTPUT_NAME harc
                                              RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
