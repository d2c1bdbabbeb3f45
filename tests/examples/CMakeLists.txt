# Runs an example in the folder of sample files, and checks its exit status and its output.
function(kyfan_test_example title status pattern program)
  add_test(NAME "example: ${title}" WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/files COMMAND ${CMAKE_COMMAND}
    -DSTATUS=${status} "-DPATTERN=${pattern}" "-DCOMMAND=$<TARGET_FILE:${program}>;${ARGN}"
    -P ${CMAKE_CURRENT_SOURCE_DIR}/expect.cmake)
endfunction()

kyfan_test_example("the market" 0 "firm 1: 36.9325108.*firm 5: 39.1789525.*status: converged" market)
kyfan_test_example("the market has help" 0 "Nash-Cournot" market --help)

# M = [2 1; -1 2] and q = (-4, 7): the root is (3, -2).
kyfan_test_example("affine without bounds" 0 "status: converged.*x: 3 -2\n" affine M.mtx q.mtx --tolerance 1e-12)
kyfan_test_example("affine as an LCP" 0 "x: 2 0\n" affine M.mtx q.mtx --lower 0 --tolerance 1e-12)
kyfan_test_example("affine with a negative bound" 0 "x: 2.5 -1\n" affine M.mtx q.mtx --lower -1 --upper inf --tolerance 1e-12)
kyfan_test_example("affine with bounds from a file" 0 "x: -4 -5.5\n" affine M.mtx q.mtx --upper q.mtx --tolerance 1e-12)
kyfan_test_example("affine on a polyhedron" 0 "x: 2.25 0.75\n"
  affine M.mtx q.mtx --constraints A.mtx l.mtx u.mtx --upper 2.25 --tolerance 1e-12)
kyfan_test_example("affine by a named method" 0 "method: extragradient\n.*x: 2 0\n"
  affine M.mtx q.mtx --lower 0 --method extragradient --tolerance 1e-12)
kyfan_test_example("affine on an empty set" 1 "status: infeasible" affine M.mtx q.mtx --constraints A.mtx l.mtx u.mtx --upper 1)
kyfan_test_example("affine out of time" 1 "status: time_limit" affine M.mtx q.mtx --time-limit 0)
kyfan_test_example("affine with sizes that disagree" 2 "l.mtx: the size is 1" affine M.mtx l.mtx)
kyfan_test_example("affine with a missing file" 2 "absent.mtx: cannot open" affine absent.mtx q.mtx)
kyfan_test_example("affine with an unknown method" 2 "--method" affine M.mtx q.mtx --method magic)

foreach(method adaptive-golden-ratio anchored-extragradient armijo bregman-extragradient censor-gibali-reich dadashi
    enhanced forward-reflected-backward golden-ratio halpern-hybrid hieu improved-inertial inertial-popov
    inertial-subgradient ishikawa iusem korpelevich mann-hybrid projected-gradient proximal-point proximal-popov
    reflected-gradient rehman subgradient-extragradient takahashi-toyoda tseng viscosity wairojjana)
  kyfan_test_example("affine by ${method}" 0 "x: (3|3.00[0-9]*|2.99[0-9]*) -(2|2.00[0-9]*|1.99[0-9]*)\n"
    affine M.mtx q.mtx --lower -5 --method ${method} --tolerance 2e-3)
endforeach()

kyfan_test_example("the papers" 0 "KLD, n = 60 +outside_domain.*banach-4.3.*status: converged"
  papers --out ${CMAKE_CURRENT_BINARY_DIR}/papers)
