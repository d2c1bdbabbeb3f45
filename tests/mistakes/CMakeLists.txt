# Without a mistake the file compiles, which gives the tests their flags and clang-tidy its entry.
add_library(mistakes OBJECT mistakes.cpp)
target_link_libraries(mistakes PRIVATE kyfan_development)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS mistakes.cpp)
file(STRINGS mistakes.cpp blocks REGEX "^#ifdef")
foreach(block IN LISTS blocks)
  string(REGEX MATCH "#ifdef ([A-Z_]+) +// (.*)" block "${block}")
  add_test(NAME "mistake: ${CMAKE_MATCH_1}" COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER}
    -DMISTAKE=${CMAKE_MATCH_1} "-DWORDS=${CMAKE_MATCH_2}" "-DFOLDERS=$<TARGET_PROPERTY:mistakes,INCLUDE_DIRECTORIES>"
    -P ${CMAKE_CURRENT_SOURCE_DIR}/one_error.cmake)
endforeach()
