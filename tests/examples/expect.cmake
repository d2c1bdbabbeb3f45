execute_process(COMMAND ${COMMAND} RESULT_VARIABLE status OUTPUT_VARIABLE output ERROR_VARIABLE output)
if(NOT status EQUAL STATUS OR NOT output MATCHES "${PATTERN}")
  message(FATAL_ERROR "expected exit status ${STATUS} and '${PATTERN}', but got ${status} and:\n${output}")
endif()
