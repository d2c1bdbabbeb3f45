include(CMakePackageConfigHelpers)

set(package_directory ${CMAKE_INSTALL_DATADIR}/cmake/kyfan)
install(DIRECTORY include/kyfan TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(TARGETS kyfan EXPORT kyfanTargets)
install(EXPORT kyfanTargets NAMESPACE kyfan:: DESTINATION ${package_directory})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/kyfanConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/kyfanConfig.cmake cmake/kyfanCompiled.cmake cmake/compiled.cpp cmake/kyfanPetsc.cmake
  ${PROJECT_BINARY_DIR}/kyfanConfigVersion.cmake
  DESTINATION ${package_directory})
