g3 1 1 0	# x >= 0 with 2x0 + x1 - 4 and -x0 + 2x1 + 7, solved by (2, 0)
 2 2 0 0 0	# variables, rows, objectives, ranges, equations
 0 0 2 0 0 0	# nonlinear rows and objectives; linear and nonlinear pairs
 0 0
 0 0 0	# nonlinear variables
 0 0 0 1
 0 0 0 0 0
 4 0	# entries of the Jacobian and of the gradient
 0 0
 0 0 0 0 0
C0
n-4
C1
n7
r
5 1 1
5 1 2
b
2 0
2 0
k1
2
J0 2
0 2
1 1
J1 2
0 -1
1 2
