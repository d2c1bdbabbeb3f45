add_executable(petsc_tests main.cpp methods.cpp solve.cpp faults.cpp)
target_link_libraries(petsc_tests PRIVATE kyfan_test_support kyfan_development kyfan::petsc)
set_target_properties(petsc_tests PROPERTIES UNITY_BUILD ${KYFAN_UNITY_BUILD})

foreach(ranks 1 2 3)
  foreach(group methods solve faults)
    kyfan_add_mpi_test(${group} ${ranks} $<TARGET_FILE:petsc_tests> --order decl "${group}:*")
  endforeach()
endforeach()

if(KYFAN_BUILD_EXAMPLES)
  # On a grid of 3 the load lifts only the nodes (1,1), (2,3) and (3,1), which are not neighbours, so u = −load·h²/4.
  kyfan_add_mpi_test("the example" 3 $<TARGET_FILE:obstacle_petsc> --grid 3)
  kyfan_add_mpi_test("the example with options" 2 $<TARGET_FILE:obstacle_petsc> --grid 40 -ksp_type cg -pc_type jacobi -ksp_view)
  set_tests_properties("petsc: the example, ranks: 3" PROPERTIES PASS_REGULAR_EXPRESSION "status: converged.*height: 0.125\n")
  set_tests_properties("petsc: the example with options, ranks: 2" PROPERTIES
    PASS_REGULAR_EXPRESSION "type: cg.*type: jacobi.*status: converged")
endif()
