# A relocatable package for CMake and pkg-config. A wheel carries the same one, under thalweg/_sdk.
include(CMakePackageConfigHelpers)

if(THALWEG_PYTHON)
  set(headers thalweg/_sdk/include)
  set(libraries thalweg/_sdk/lib)
  set(programs thalweg/_sdk/bin)
else()
  include(GNUInstallDirs)
  set(headers ${CMAKE_INSTALL_INCLUDEDIR})
  set(libraries ${CMAKE_INSTALL_LIBDIR})
  set(programs ${CMAKE_INSTALL_BINDIR})
  install(FILES LICENSE licenses/Eigen-MPL-2.0.txt DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/thalweg)
endif()

install(DIRECTORY cpp/include/thalweg DESTINATION ${headers})
install(FILES fortran/thalweg.f90 DESTINATION ${headers}/thalweg)
install(TARGETS thalweg thalweg_c EXPORT thalweg
  ARCHIVE DESTINATION ${libraries}
  LIBRARY DESTINATION ${libraries}
  RUNTIME DESTINATION ${programs}
  INCLUDES DESTINATION ${headers})
install(EXPORT thalweg NAMESPACE thalweg:: FILE thalwegTargets.cmake
  DESTINATION ${libraries}/cmake/thalweg)

# A program written for one release compiles against every later one.
write_basic_package_version_file(thalwegConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/thalwegConfig.cmake "${PROJECT_BINARY_DIR}/thalwegConfigVersion.cmake"
  DESTINATION ${libraries}/cmake/thalweg)

# pkg-config finds the C interface. The run path spares a program from LD_LIBRARY_PATH.
cmake_path(ABSOLUTE_PATH headers BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}"
  OUTPUT_VARIABLE full_headers)
cmake_path(ABSOLUTE_PATH libraries BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}"
  OUTPUT_VARIABLE full_libraries)
file(RELATIVE_PATH headers_from_libraries "${full_libraries}" "${full_headers}")
set(run_path "-Wl,-rpath,\${libdir}")
if(WIN32)
  set(run_path "")
endif()
configure_file(cmake/thalweg.pc.in thalweg.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/thalweg.pc" DESTINATION ${libraries}/pkgconfig)

# find_package doesn't look in _sdk. It does look in the first of these when site-packages is a
# prefix, as under scikit-build-core, and in the second when the environment is on the PATH.
if(THALWEG_PYTHON)
  foreach(root thalweg ${SKBUILD_DATA_DIR})
    install(FILES cmake/ForwardConfig.cmake RENAME thalwegConfig.cmake
      DESTINATION "${root}/share/cmake/thalweg")
    install(FILES "${PROJECT_BINARY_DIR}/thalwegConfigVersion.cmake"
      DESTINATION "${root}/share/cmake/thalweg")
  endforeach()
endif()
