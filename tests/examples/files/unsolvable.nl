g3 1 1 0	# x >= 0 with -x - 1, which has no solution
 1 1 0 0 0	# variables, rows, objectives, ranges, equations
 0 0 1 0 0 0	# nonlinear rows and objectives; linear and nonlinear pairs
 0 0
 0 0 0	# nonlinear variables
 0 0 0 1
 0 0 0 0 0
 1 0	# entries of the Jacobian and of the gradient
 0 0
 0 0 0 0 0
C0
n-1
r
5 1 1
b
2 0
k0
J0 1
0 -1
