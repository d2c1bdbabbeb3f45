# Settings for our own programs. None of them reaches a user of kyfan::kyfan.
option(KYFAN_WARNINGS_AS_ERRORS "Treat warnings in our own code as errors" OFF)
option(KYFAN_EXAMPLES_USE_THREADS "Build the examples with OpenMP, if the compiler has it" OFF)
option(KYFAN_UNITY_BUILD "Compile the tests in a few large units, which share their template instances" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(OpenMP QUIET COMPONENTS CXX)

add_library(kyfan_development INTERFACE)
target_link_libraries(kyfan_development INTERFACE kyfan::kyfan)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(kyfan_development INTERFACE -Wall -Wextra -Wpedantic -Wconversion
    $<$<BOOL:${KYFAN_WARNINGS_AS_ERRORS}>:-Werror>)
endif()

find_program(KYFAN_CCACHE ccache)
if(KYFAN_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # The base folder lets checkouts in other folders share the cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${KYFAN_CCACHE})
endif()
