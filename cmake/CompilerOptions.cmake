# Warnings, floating-point rules and sanitizers for one of our own targets.
function(thalweg_compiler_options target)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF)
  if(MSVC)
    target_compile_options(${target} PRIVATE /W3 /fp:precise /wd4068)
    return()
  endif()

  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
    -Wno-sign-conversion $<$<BOOL:${THALWEG_WERROR}>:-Werror>)

  # Fused multiply-adds would make results depend on the processor. The other two flags change no
  # value; they let loops with square roots and comparisons vectorise.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno -fno-trapping-math)

  if(THALWEG_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${THALWEG_SANITIZE}
      -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${THALWEG_SANITIZE})
  endif()
endfunction()
