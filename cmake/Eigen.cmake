# Provides Eigen3::Eigen, from the Python build environment or the system, or else by downloading
# the same pinned package that a Python build uses.
if(TARGET Eigen3::Eigen)
  return()
endif()

set(eigen_suffix cmeel.prefix/share/eigen3/cmake)
set(eigen_download "${PROJECT_BINARY_DIR}/eigen")
find_package(Eigen3 3.4 CONFIG QUIET PATHS "${eigen_download}" PATH_SUFFIXES ${eigen_suffix})

if(NOT Eigen3_FOUND)
  message(STATUS "No Eigen 3.4 on this system: downloading cmeel-eigen 3.4.1")
  find_program(THALWEG_PIP_PYTHON NAMES python3 python)
  execute_process(
    COMMAND "${THALWEG_PIP_PYTHON}" -m pip install --quiet --no-deps --target "${eigen_download}"
            cmeel-eigen==3.4.1
    RESULT_VARIABLE pip_status ERROR_VARIABLE pip_errors)
  if(NOT pip_status EQUAL 0)
    message(FATAL_ERROR "Eigen 3.4 wasn't found, and pip couldn't download it. Install it "
                        "(libeigen3-dev on Debian) or set Eigen3_DIR.\n${pip_errors}")
  endif()
  find_package(Eigen3 3.4 CONFIG REQUIRED PATHS "${eigen_download}" PATH_SUFFIXES ${eigen_suffix})
endif()
