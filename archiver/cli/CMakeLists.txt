find_package(nlohmann_json REQUIRED)

# Mounting and tar are the program's alone, so the C++ library builds without their libraries.
# Those are loaded when they are first needed, and only their headers are used here.
pkg_check_modules(on_demand REQUIRED fuse3>=3.12 libarchive zlib)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/archiver/mount/*.cpp
                                            ${PROJECT_SOURCE_DIR}/archiver/tar/*.cpp)
add_library(harc_mount_and_tar STATIC ${sources})
harc_configure_target(harc_mount_and_tar)
harc_compile_by_folder(harc_mount_and_tar)
target_include_directories(harc_mount_and_tar SYSTEM PRIVATE ${on_demand_INCLUDE_DIRS})
target_link_libraries(harc_mount_and_tar PUBLIC harc_archiver)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(harc_program ${sources})
harc_configure_target(harc_program)
harc_compile_by_folder(harc_program)
# Parsing and wording are not hot: a smaller program starts sooner and builds faster.
target_compile_options(harc_program PRIVATE $<$<CONFIG:Release>:-Os> $<$<CONFIG:Sanitize>:-O0>)
target_link_libraries(harc_program PRIVATE harc_mount_and_tar nlohmann_json::nlohmann_json)
set_target_properties(harc_program PROPERTIES OUTPUT_NAME harc
                                              RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS harc_program)

# The program writes its own man page and completions.
set(generated ${CMAKE_CURRENT_BINARY_DIR})
add_custom_command(
  OUTPUT harc.1.gz harc.bash _harc harc.fish
  COMMAND harc_program generate man > harc.1
  COMMAND gzip -9nf harc.1
  COMMAND harc_program generate bash > harc.bash
  COMMAND harc_program generate zsh > _harc
  COMMAND harc_program generate fish > harc.fish
  DEPENDS harc_program
  VERBATIM)
add_custom_target(harc_manual ALL DEPENDS harc.1.gz)

set(share ${CMAKE_INSTALL_DATAROOTDIR})
install(FILES ${generated}/harc.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${generated}/harc.bash DESTINATION ${share}/bash-completion/completions RENAME harc)
install(FILES ${generated}/harc.fish DESTINATION ${share}/fish/vendor_completions.d)
# Debian's zsh searches vendor-completions under /usr, and site-functions under other prefixes.
install(CODE "
  set(zsh_folder site-functions)
  if(CMAKE_INSTALL_PREFIX MATCHES \"/usr$\" AND EXISTS /etc/debian_version)
    set(zsh_folder vendor-completions)
  endif()
  file(INSTALL \"${generated}/_harc\"
       DESTINATION \"\${CMAKE_INSTALL_PREFIX}/${share}/zsh/\${zsh_folder}\")")
