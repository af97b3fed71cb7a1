# harc::harc is a shared library that shows only the symbols of include/harc, so its users need
# none of harc's own dependencies to compile or link.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(harc_api SHARED ${sources})
add_library(harc::harc ALIAS harc_api)
harc_configure_target(harc_api)
harc_compile_by_folder(harc_api)
target_compile_features(harc_api INTERFACE cxx_std_17)
target_include_directories(harc_api PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(harc_api PRIVATE harc_archiver)
target_link_options(harc_api PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(harc_api PROPERTIES OUTPUT_NAME harc EXPORT_NAME harc
                                          VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/harc)
write_basic_package_version_file(harcConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(TARGETS harc_api EXPORT harc INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/harc TYPE INCLUDE)
install(EXPORT harc NAMESPACE harc:: FILE harcConfig.cmake DESTINATION ${package_folder})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/harcConfigVersion.cmake DESTINATION ${package_folder})
