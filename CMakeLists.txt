cmake_minimum_required(VERSION 3.20)
project(thalweg VERSION 0.2.0 LANGUAGES CXX)

set(top_level OFF)
if(CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR AND NOT SKBUILD)
  set(top_level ON)
endif()

find_path(DOCTEST_INCLUDE_DIR doctest/doctest.h)
set(can_test OFF)
if(top_level AND DOCTEST_INCLUDE_DIR)
  set(can_test ON)
endif()

option(THALWEG_PYTHON "Build the Python extension" OFF)
option(THALWEG_TESTS "Build the C++ tests; needs doctest" ${can_test})
option(THALWEG_INSTALL "Install the library and its CMake package" ${top_level})
option(THALWEG_FUZZ "Build the libFuzzer target; needs Clang" OFF)
option(THALWEG_WERROR "Treat compiler warnings as errors" OFF)
set(THALWEG_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(cmake/CompilerOptions.cmake)
include(cmake/Eigen.cmake)
include(cmake/Unity.cmake)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
if(THALWEG_PYTHON)
  add_library(thalweg STATIC ${sources})
else()
  add_library(thalweg ${sources})
endif()
add_library(thalweg::thalweg ALIAS thalweg)
thalweg_compiler_options(thalweg)
thalweg_unity_build(thalweg)
target_compile_features(thalweg PUBLIC cxx_std_20)
target_include_directories(thalweg
  PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>" PRIVATE cpp/src)
target_link_libraries(thalweg PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> Threads::Threads)
# Eigen's own vector code adds in an order that depends on the processor.
target_compile_definitions(thalweg PRIVATE
  THALWEG_VERSION="${PROJECT_VERSION}" EIGEN_MPL2_ONLY EIGEN_DONT_VECTORIZE)
# Structs may grow between releases, so each release has its own binary interface.
set_target_properties(thalweg PROPERTIES
  POSITION_INDEPENDENT_CODE ON SOVERSION ${PROJECT_VERSION} WINDOWS_EXPORT_ALL_SYMBOLS ON)

include(cmake/CInterface.cmake)

if(THALWEG_INSTALL OR THALWEG_PYTHON)
  include(cmake/Install.cmake)
endif()

if(THALWEG_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings})
  thalweg_compiler_options(_core)
  thalweg_unity_build(_core)
  # The bindings compute nothing, and optimising them harder only slows the build.
  target_compile_options(_core PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O1>)
  target_link_libraries(_core PRIVATE thalweg)
  set_target_properties(thalweg PROPERTIES CXX_VISIBILITY_PRESET hidden)
  install(TARGETS _core DESTINATION thalweg)
endif()

if(THALWEG_TESTS)
  if(NOT DOCTEST_INCLUDE_DIR)
    message(FATAL_ERROR "The C++ tests need doctest 2.4.9 or later: doctest-dev on Debian.")
  endif()
  enable_testing()
  file(GLOB tests CONFIGURE_DEPENDS tests/cpp/*.cpp)
  add_executable(thalweg_tests ${tests})
  thalweg_compiler_options(thalweg_tests)
  thalweg_unity_build(thalweg_tests)
  set_source_files_properties(tests/cpp/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O0>)
  target_compile_definitions(thalweg_tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
  target_include_directories(thalweg_tests PRIVATE cpp/src)
  target_include_directories(thalweg_tests SYSTEM PRIVATE ${DOCTEST_INCLUDE_DIR})
  target_link_libraries(thalweg_tests PRIVATE thalweg Threads::Threads)
  set(levels baseline)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND levels avx2 avx512)
  endif()
  foreach(level IN LISTS levels)
    add_test(NAME thalweg_${level} COMMAND thalweg_tests)
    set_tests_properties(thalweg_${level} PROPERTIES
      ENVIRONMENT THALWEG_SIMD=${level} SKIP_RETURN_CODE 77)
  endforeach()

  add_executable(thalweg_example examples/cpp/rivers.cpp)
  thalweg_compiler_options(thalweg_example)
  target_link_libraries(thalweg_example PRIVATE thalweg)
  add_test(NAME thalweg_example COMMAND thalweg_example)

  add_executable(thalweg_checksums tests/platforms/checksums.cpp)
  thalweg_compiler_options(thalweg_checksums)
  target_link_libraries(thalweg_checksums PRIVATE thalweg)
  # `make platforms` sets this to a file of the checksums on x86-64 Linux.
  if(THALWEG_CHECKSUMS)
    foreach(level IN LISTS levels)
      add_test(NAME same_bits_${level} COMMAND ${CMAKE_COMMAND} -DEXPECTED=${THALWEG_CHECKSUMS}
        "-DCOMMAND=${CMAKE_CROSSCOMPILING_EMULATOR};$<TARGET_FILE:thalweg_checksums>"
        -P ${PROJECT_SOURCE_DIR}/tests/platforms/same_bits.cmake)
      set_tests_properties(same_bits_${level} PROPERTIES ENVIRONMENT THALWEG_SIMD=${level})
    endforeach()
  endif()

  # The C++ compiler links these, so that they get the library's own sanitizer.
  enable_language(C)
  foreach(source examples/c/rivers.c tests/c/misuse.c)
    cmake_path(GET source STEM name)
    add_executable(thalweg_c_${name} ${source})
    thalweg_compiler_options(thalweg_c_${name})
    set_target_properties(thalweg_c_${name} PROPERTIES
      C_STANDARD 99 C_EXTENSIONS OFF LINKER_LANGUAGE CXX)
    target_link_libraries(thalweg_c_${name} PRIVATE thalweg_c)
    add_test(NAME thalweg_c_${name} COMMAND thalweg_c_${name})
  endforeach()
endif()

if(THALWEG_FUZZ)
  add_executable(fuzz_mesh tests/cpp/fuzz_mesh.cpp)
  thalweg_compiler_options(fuzz_mesh)
  target_include_directories(fuzz_mesh PRIVATE cpp/src)
  target_link_libraries(fuzz_mesh PRIVATE thalweg)
  target_link_options(fuzz_mesh PRIVATE -fsanitize=fuzzer)
endif()
