# Installs the nightly backup and the manual, and describes the Debian package. Neither enables the
# timer: installing harc starts no backup.
file(GLOB programs CONFIGURE_DEPENDS harc-*)
file(GLOB units CONFIGURE_DEPENDS systemd/*.service systemd/*.timer)
install(PROGRAMS ${programs} TYPE BIN)
install(FILES ${units} DESTINATION lib/systemd/system)
file(GLOB readme CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/*.md)
install(FILES ${readme} TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_CONTACT "harc maintainers <root@localhost>" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION
    "harc saves file trees, with all their metadata, in compressed and checksummed\n"
    "archives, using every core. This package holds the program, a nightly backup\n"
    "script with its systemd units, and the C++ library with its headers.")
string(CONCAT CPACK_PACKAGE_DESCRIPTION ${CPACK_PACKAGE_DESCRIPTION})
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION utils)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Libraries that are loaded only when needed, which dpkg-shlibdeps cannot see.
set(CPACK_DEBIAN_PACKAGE_DEPENDS 
    "libssl3 | libssl3t64, libisal2, libarchive13 | libarchive13t64, zlib1g, fuse3 (>= 3.12)")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
