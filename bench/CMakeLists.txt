kyfan_need_benchmark()

function(kyfan_add_benchmark name)
  add_executable(bench_${name} ${name}.cpp ${ARGN})
  target_link_libraries(bench_${name} PRIVATE kyfan_development benchmark::benchmark)
  target_include_directories(bench_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()

kyfan_add_benchmark(complementarity)
kyfan_add_benchmark(projections)
kyfan_add_benchmark(methods)
kyfan_add_benchmark(scaling)

# Each peer takes part if it is found.
kyfan_add_benchmark(peers peers/osqp.cpp peers/petsc.cpp peers/siconos.cpp)
target_include_directories(bench_peers PRIVATE ${PROJECT_SOURCE_DIR}/examples)

function(kyfan_use_peer name header library)
  find_path(${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${ARGN})
  find_library(${name}_LIBRARY ${library})
  if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
    target_compile_definitions(bench_peers PRIVATE KYFAN_HAVE_${name})
    target_include_directories(bench_peers SYSTEM PRIVATE ${${name}_INCLUDE_DIR} ${${name}_INCLUDE_DIR}/..)
    target_link_libraries(bench_peers PRIVATE ${${name}_LIBRARY})
  endif()
endfunction()

list(APPEND CMAKE_PREFIX_PATH ${PROJECT_SOURCE_DIR}/build/osqp)
kyfan_use_peer(OSQP osqp_api_functions.h osqp osqp)
kyfan_use_peer(SICONOS lcp_cst.h siconos_numerics siconos/numerics)

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(PETSC QUIET IMPORTED_TARGET PETSc mpi)
endif()
if(PETSC_FOUND)
  target_compile_definitions(bench_peers PRIVATE KYFAN_HAVE_PETSC OMPI_SKIP_MPICXX)
  target_link_libraries(bench_peers PRIVATE PkgConfig::PETSC)
endif()
