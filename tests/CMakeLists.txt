set(KYFAN_DATA_DIR "" CACHE PATH "The folder of public test problems; tests that need it are skipped without it")

kyfan_need_catch2()
find_package(Threads REQUIRED)

add_library(kyfan_test_support STATIC support/main.cpp support/data.cpp)
target_include_directories(kyfan_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(kyfan_test_support PUBLIC kyfan_development Catch2::Catch2 Threads::Threads)
set_source_files_properties(support/data.cpp PROPERTIES COMPILE_DEFINITIONS KYFAN_DATA_DIR="${KYFAN_DATA_DIR}")
set_source_files_properties(support/main.cpp PROPERTIES COMPILE_OPTIONS -O0)

function(kyfan_add_tests name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE kyfan_test_support)
  catch_discover_tests(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:")
endfunction()

# The folders mirror include/kyfan. Linking them into one program also shows that the headers link.
file(GLOB unit_sources CONFIGURE_DEPENDS */*_test.cpp)
kyfan_add_tests(unit_tests ${unit_sources})
target_precompile_headers(unit_tests PRIVATE support/precompiled.hpp)

kyfan_add_tests(allocation_tests solve/allocation.cpp)
target_compile_definitions(allocation_tests PRIVATE EIGEN_RUNTIME_NO_MALLOC)
target_compile_options(allocation_tests PRIVATE -UNDEBUG)

# Faults that only a sanitizer sees have programs of their own.
include(CheckCXXSourceRuns)
function(kyfan_add_sanitized_tests name sanitizer)
  set(CMAKE_REQUIRED_FLAGS -fsanitize=${sanitizer})
  check_cxx_source_runs("int main() {}" KYFAN_HAS_${name})
  kyfan_add_tests(${name} ${ARGN})
  if(KYFAN_HAS_${name})
    target_compile_options(${name} PRIVATE -fsanitize=${sanitizer} -O0)
    target_link_options(${name} PRIVATE -fsanitize=${sanitizer})
  else()
    message(WARNING "-fsanitize=${sanitizer} does not work here, so ${name} runs without it")
  endif()
endfunction()
kyfan_add_sanitized_tests(lifetime_tests address bifunctions/lifetime.cpp)
kyfan_add_sanitized_tests(thread_tests thread solve/threads.cpp)

add_subdirectory(docs)
add_subdirectory(package)
if(KYFAN_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
