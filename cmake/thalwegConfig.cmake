# Only thalweg::thalweg needs Threads, which CMake can't look for in a project of Fortran alone.
if(CMAKE_C_COMPILER_LOADED OR CMAKE_CXX_COMPILER_LOADED)
  include(CMakeFindDependencyMacro)
  find_dependency(Threads)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/thalwegTargets.cmake")

# Compiled modules differ between Fortran compilers, so a program compiles this source itself.
get_target_property(thalweg_FORTRAN_MODULE thalweg::c INTERFACE_INCLUDE_DIRECTORIES)
string(APPEND thalweg_FORTRAN_MODULE /thalweg/thalweg.f90)
