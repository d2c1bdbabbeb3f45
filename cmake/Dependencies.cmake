# Each dependency is taken from the system if it is there, and otherwise fetched at a pinned release.
include(FetchContent)

macro(kyfan_fetch name repository tag)
  message(STATUS "kyfan: ${name} is not installed; fetching ${tag}")
  FetchContent_Declare(${name} GIT_REPOSITORY ${repository} GIT_TAG ${tag} GIT_SHALLOW ON ${ARGN})
  FetchContent_MakeAvailable(${name})
endmacro()

# Our warnings are not for other people's headers.
function(kyfan_mark_system target)
  get_target_property(directories ${target} INTERFACE_INCLUDE_DIRECTORIES)
  set_target_properties(${target} PROPERTIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES "${directories}")
endfunction()

macro(kyfan_need_eigen)
  if(NOT TARGET Eigen3::Eigen)
    # Asking for 3.4 would refuse Eigen 5.
    find_package(Eigen3 QUIET NO_MODULE)
    if(Eigen3_FOUND AND Eigen3_VERSION VERSION_LESS 3.4)
      message(FATAL_ERROR "kyfan needs Eigen 3.4 or later, but found ${Eigen3_VERSION} in ${Eigen3_DIR}. "
        "Set Eigen3_DIR, or set CMAKE_DISABLE_FIND_PACKAGE_Eigen3=ON to have a release fetched.")
    endif()
  endif()
  if(NOT TARGET Eigen3::Eigen)
    # Only the headers are wanted: the subdirectory named here has no CMake project.
    kyfan_fetch(eigen https://gitlab.com/libeigen/eigen.git 3.4.0 SOURCE_SUBDIR Eigen/src)
    add_library(Eigen3::Eigen INTERFACE IMPORTED GLOBAL)
    target_include_directories(Eigen3::Eigen INTERFACE ${eigen_SOURCE_DIR})
  endif()
endmacro()

macro(kyfan_need_catch2)
  find_package(Catch2 QUIET)
  if(NOT Catch2_FOUND)
    kyfan_fetch(catch2 https://github.com/catchorg/Catch2.git v2.13.10)
    kyfan_mark_system(Catch2)
    list(APPEND CMAKE_MODULE_PATH ${catch2_SOURCE_DIR}/contrib)
  endif()
  include(Catch)
endmacro()

macro(kyfan_need_cli11)
  find_package(CLI11 QUIET)
  if(NOT CLI11_FOUND)
    kyfan_fetch(cli11 https://github.com/CLIUtils/CLI11.git v2.4.2)
    kyfan_mark_system(CLI11)
  endif()
endmacro()

macro(kyfan_need_benchmark)
  find_package(benchmark QUIET)
  if(NOT benchmark_FOUND)
    set(BENCHMARK_ENABLE_TESTING OFF CACHE BOOL "")
    set(BENCHMARK_ENABLE_INSTALL OFF CACHE BOOL "")
    kyfan_fetch(benchmark https://github.com/google/benchmark.git v1.8.3)
    kyfan_mark_system(benchmark)
  endif()
endmacro()
