Model status
Optimal

# Primal solution values
Feasible
Objective 22
# Columns 4
a 8
b 0
f 2
y -1
# Rows 2
cap 10
link 1

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
