# The Debian package, which the target `package` builds.

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The latincut developers")
set(CPACK_PACKAGE_DESCRIPTION
"latincut solves contact, friction and debonding between linear elastic bodies
in 2D and 3D. Formulas, surfaces, images or particle tables cut the bodies out
of a grid, so no mesh has to be made. The package holds the program, examples,
the manual, and the library with its headers.")

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps lists the libraries. It would settle for the reference BLAS, which is much slower.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libopenblas0, openmpi-bin")
# For find_package(latincut).
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, libdeal.ii-dev, nlohmann-json3-dev")

include(CPack)
