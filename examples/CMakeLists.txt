kyfan_need_cli11()

add_library(kyfan_example_support STATIC support/program.cpp)
target_link_libraries(kyfan_example_support PUBLIC kyfan_development PRIVATE CLI11::CLI11)
target_include_directories(kyfan_example_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
set_source_files_properties(support/program.cpp PROPERTIES COMPILE_OPTIONS -O0)

function(kyfan_add_example name)
  add_executable(${name} ${name}.cpp ${ARGN})
  target_link_libraries(${name} PRIVATE kyfan_example_support)
  if(name MATCHES "petsc")
    target_link_libraries(${name} PRIVATE kyfan::petsc)
  elseif(KYFAN_EXAMPLES_USE_THREADS AND OpenMP_FOUND)
    target_link_libraries(${name} PRIVATE OpenMP::OpenMP_CXX)
  endif()
endfunction()

kyfan_add_example(market)
kyfan_add_example(affine affine_parts/dense_box.cpp affine_parts/sparse_box.cpp affine_parts/polyhedron.cpp
  affine_parts/named_methods.cpp)
kyfan_add_example(game)
kyfan_add_example(traffic)
kyfan_add_example(braess)
kyfan_add_example(electricity)
kyfan_add_example(obstacle)
kyfan_add_example(common_solution)
kyfan_add_example(plot)
kyfan_add_example(papers papers_parts/zeghad.cpp papers_parts/oyewole.cpp papers_parts/ngamkhum.cpp
  papers_parts/banach.cpp)
# Unoptimised, these markets take minutes. The file comes first so that its template instances are the ones linked.
set_source_files_properties(papers_parts/zeghad.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Checked>:-O1>)
if(KYFAN_WITH_PETSC)
  kyfan_add_example(obstacle_petsc)
endif()
