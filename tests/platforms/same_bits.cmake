# Fails unless COMMAND prints the lines of the file EXPECTED.
execute_process(COMMAND ${COMMAND} OUTPUT_VARIABLE printed COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[^\r\n]+" printed "${printed}")
file(STRINGS "${EXPECTED}" expected)
if(NOT printed STREQUAL expected)
  list(REMOVE_ITEM expected ${printed})
  list(JOIN expected "\n" differing)
  message(FATAL_ERROR "These results differ from those in ${EXPECTED}:\n${differing}")
endif()
