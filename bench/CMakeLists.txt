kyfan_need_benchmark()

function(kyfan_add_benchmark name)
  add_executable(bench_${name} ${name}.cpp ${ARGN})
  target_link_libraries(bench_${name} PRIVATE kyfan_development benchmark::benchmark)
  target_include_directories(bench_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

kyfan_add_benchmark(complementarity)
kyfan_add_benchmark(projections)
kyfan_add_benchmark(methods)
