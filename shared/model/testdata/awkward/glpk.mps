* Problem:    awkward
* Class:      MIP
* Rows:       6
* Columns:    6 (3 integer, 1 binary)
* Non-zeros:  16
* Format:     Free MPS
*
NAME awkward
ROWS
 N cost
 E row0
 E row1
 E row2
 L row3
 L row4
COLUMNS
 M0000001 'MARKER' 'INTORG'
 x0['ship[a,1]'] cost -3 row0 1
 x0['ship[a,1]'] row1 2 row3 200000
 x1['ship[b_2]'] cost 2 row0 -1
 x2[e1] cost -5 row0 1.0000000E-3
 x2[e1] row3 100000
 M0000002 'MARKER' 'INTEND'
 x3[level] cost 1.5 row1 1
 x3[level] row2 1
 x4[debt] cost -0.25 row2 1
 x5[fixed] cost 1 row2 2
RHS
 RHS1 row0 -2 row1 3
 RHS1 row2 1 row3 1200000
 RHS1 row4 1
RANGES
 RNG1 row0 8.5 row1 37
BOUNDS
 PL BND1 x0['ship[a,1]']
 LO BND1 x1['ship[b_2]'] -4
 UP BND1 x1['ship[b_2]'] 7
 UP BND1 x2[e1] 1
 FR BND1 x3[level]
 MI BND1 x4[debt]
 UP BND1 x4[debt] -1
 FX BND1 x5[fixed] 2.5
ENDATA
