# Makes a target for c-ares, which may come without a CMake package. The build and the installed
# package both include it.
find_path(SARES_CARES_INCLUDE_DIR ares.h)
find_library(SARES_CARES_LIBRARY cares)
if(SARES_CARES_INCLUDE_DIR AND SARES_CARES_LIBRARY AND NOT TARGET sares::cares)
  add_library(sares::cares UNKNOWN IMPORTED GLOBAL)
  set_target_properties(sares::cares PROPERTIES
    IMPORTED_LOCATION "${SARES_CARES_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${SARES_CARES_INCLUDE_DIR}")
endif()
