kyfan_need_cli11()

function(kyfan_add_example name)
  add_executable(${name} ${name}.cpp ${ARGN})
  target_link_libraries(${name} PRIVATE kyfan_development CLI11::CLI11)
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

kyfan_add_example(market)
kyfan_add_example(affine affine_parts/dense_box.cpp affine_parts/sparse_box.cpp affine_parts/polyhedron.cpp
  affine_parts/named_methods.cpp)
kyfan_add_example(papers papers_parts/oyewole.cpp papers_parts/zeghad.cpp papers_parts/ngamkhum.cpp
  papers_parts/banach.cpp)
