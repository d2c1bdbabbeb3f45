g3 1 1 0	# a price in [0, 10] with supply - 8/price, and the equation supply = 2 price, solved by (2, 4)
 2 2 0 0 1	# variables, rows, objectives, ranges, equations
 1 0 0 1 1 0	# nonlinear rows and objectives; linear and nonlinear pairs
 0 0
 1 0 0	# nonlinear variables
 0 0 0 1
 0 0 0 0 0
 4 0	# entries of the Jacobian and of the gradient
 0 0
 0 0 0 0 0
C0
o3
n-8
v0
C1
n0
x1
0 1
r
5 3 1
4 0
b
0 0 10
3
k1
2
J0 2
0 0
1 1
J1 2
0 -2
1 1
