g3 1 1 0	# x0 + x1 = 1 alone
 2 1 0 0 1	# variables, rows, objectives, ranges, equations
 0 0 0 0 0 0	# nonlinear rows and objectives; linear and nonlinear pairs
 0 0
 0 0 0	# nonlinear variables
 0 0 0 1
 0 0 0 0 0
 2 0	# entries of the Jacobian and of the gradient
 0 0
 0 0 0 0 0
C0
n0
r
4 1
b
3
3
k1
1
J0 2
0 1
1 1
