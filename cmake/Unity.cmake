# Compiles each folder of a target as one file, which halves the time of builds and of clang-tidy.
# Clang's analyser looks into the parts of such a file only if its name has "UnifiedSource" in it.
function(thalweg_unity_build target)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME area)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP UnifiedSource_${area})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
endfunction()
