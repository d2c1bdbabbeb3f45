find_package(MPI REQUIRED COMPONENTS CXX)

# Open MPI's switches for more ranks than cores and for root, as variables, which other launchers ignore.
set(mpi_environment OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe)
execute_process(COMMAND id -u OUTPUT_VARIABLE user OUTPUT_STRIP_TRAILING_WHITESPACE)
if(user STREQUAL "0")
  list(APPEND mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
endif()

# A rank that is left waiting shows as a time-out.
function(kyfan_add_mpi_test name ranks)
  add_test(NAME "petsc: ${name}, ranks: ${ranks}" COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${ARGN})
  set_tests_properties("petsc: ${name}, ranks: ${ranks}" PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT 180 PROCESSORS ${ranks})
endfunction()
