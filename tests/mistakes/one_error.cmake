list(TRANSFORM FOLDERS PREPEND -I)
execute_process(COMMAND ${CMAKE_COMMAND} -E env LC_ALL=C ${COMPILER} -std=c++20 -fsyntax-only ${FOLDERS}
  -DKYFAN_COMPILED -D${MISTAKE} ${CMAKE_CURRENT_LIST_DIR}/mistakes.cpp ERROR_VARIABLE output)
string(REPLACE ";" "," output "${output}")
string(REGEX MATCHALL "error: " errors "${output}")
list(LENGTH errors count)
if(NOT count EQUAL 1 OR NOT output MATCHES "error: [^\n]*kyfan[^\n]*${WORDS}")
  message(FATAL_ERROR "expected one error with '${WORDS}', but got ${count}:\n${output}")
endif()
