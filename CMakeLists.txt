cmake_minimum_required(VERSION 3.21)
project(kyfan VERSION 0.1.0 DESCRIPTION "Equilibrium problems on Eigen" LANGUAGES CXX)

option(KYFAN_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(KYFAN_BUILD_EXAMPLES "Build the examples" ${PROJECT_IS_TOP_LEVEL})
option(KYFAN_BUILD_BENCHMARKS "Build the benchmarks" OFF)
option(KYFAN_INSTALL "Generate the install rules" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

kyfan_need_eigen()
add_library(kyfan INTERFACE)
add_library(kyfan::kyfan ALIAS kyfan)
target_compile_features(kyfan INTERFACE cxx_std_20)
target_include_directories(kyfan INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(kyfan INTERFACE Eigen3::Eigen)

if(KYFAN_INSTALL)
  include(cmake/Install.cmake)
endif()

if(KYFAN_BUILD_TESTS OR KYFAN_BUILD_EXAMPLES OR KYFAN_BUILD_BENCHMARKS)
  include(cmake/Development.cmake)
endif()
if(KYFAN_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(KYFAN_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(KYFAN_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
