# The shared library of the C interface. It takes in the core's objects, so the core is compiled
# once, and a program needs no other file of ours at run time.
file(GLOB c_sources CONFIGURE_DEPENDS cpp/capi/*.cpp)
add_library(thalweg_c SHARED ${c_sources})
add_library(thalweg::c ALIAS thalweg_c)
thalweg_compiler_options(thalweg_c)
thalweg_unity_build(thalweg_c)
target_sources(thalweg_c PRIVATE $<TARGET_OBJECTS:thalweg>)
target_compile_features(thalweg_c PRIVATE cxx_std_20)
target_include_directories(thalweg_c
  PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>" PRIVATE cpp/src)
target_link_libraries(thalweg_c PRIVATE Threads::Threads)
target_compile_definitions(thalweg_c PRIVATE THALWEG_VERSION="${PROJECT_VERSION}")
# These files only convert, and optimising them harder only slows the build.
target_compile_options(thalweg_c PRIVATE
  $<$<AND:$<CONFIG:Release>,$<CXX_COMPILER_ID:GNU,Clang,AppleClang>>:-O1>)
# The binary interface only grows, so the file's name has no version. A wheel can't hold the links
# that one would need.
set_target_properties(thalweg_c PROPERTIES
  EXPORT_NAME c DEFINE_SYMBOL THALWEG_BUILDING_C CXX_VISIBILITY_PRESET hidden)

# Hidden visibility alone would still export the standard library's templates.
if(APPLE)
  target_link_options(thalweg_c PRIVATE "LINKER:-exported_symbol,_thalweg_*")
elseif(NOT WIN32)
  set(exports "${PROJECT_SOURCE_DIR}/cpp/capi/exports.map")
  target_link_options(thalweg_c PRIVATE "LINKER:--version-script=${exports}")
  set_target_properties(thalweg_c PROPERTIES LINK_DEPENDS "${exports}")
endif()
