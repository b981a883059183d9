# A wheel installs this as share/cmake/thalweg/thalwegConfig.cmake, under the Python package and
# under its environment, where find_package looks. It forwards to the package in thalweg/_sdk.
get_filename_component(_thalweg_root "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
file(GLOB _thalweg_sdks
  "${_thalweg_root}/_sdk"
  "${_thalweg_root}/thalweg/_sdk"
  "${_thalweg_root}/lib*/python*/*-packages/thalweg/_sdk"
  "${_thalweg_root}/*/site-packages/thalweg/_sdk")
if(_thalweg_sdks)
  list(GET _thalweg_sdks 0 _thalweg_sdk)
  include("${_thalweg_sdk}/lib/cmake/thalweg/thalwegConfig.cmake")
else()
  set(thalweg_FOUND FALSE)
  set(thalweg_NOT_FOUND_MESSAGE
    "thalweg/_sdk isn't under ${_thalweg_root}: set thalweg_DIR to what `thalweg --cmake-dir` prints")
endif()
unset(_thalweg_root)
unset(_thalweg_sdks)
unset(_thalweg_sdk)
