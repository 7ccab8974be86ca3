include(CMakePackageConfigHelpers)

# Paths are relative to the installed files, so the prefix can move.
file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
if(SARES_GSSAPI)
  set(gssapi_flag " -lgssapi_krb5")
endif()
configure_file(sares.pc.in sares.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/sares.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/sares)
configure_package_config_file(sares-config.cmake.in sares-config.cmake
  INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(sares-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT sares NAMESPACE sares:: FILE sares-targets.cmake DESTINATION ${package_dir})
install(FILES sares-dependencies.cmake ${CMAKE_CURRENT_BINARY_DIR}/sares-config.cmake
  ${CMAKE_CURRENT_BINARY_DIR}/sares-config-version.cmake DESTINATION ${package_dir})
