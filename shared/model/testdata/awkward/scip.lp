\ SCIP STATISTICS
\   Problem name     : awkward
\   Variables        : 7 (1 binary, 2 integer, 0 implicit integer, 4 continuous)
\   Constraints      : 5
Minimize
 Obj: -5 e1 +2 ship[b2] -3 ship[a,1] +1.5 level -0.25 debt +1 fixed -7
Subject to
 band_lhs: +1 ship[a,1] -1 ship[b2] +0.001 e1 >= -2
 band_rhs: +1 ship[a,1] -1 ship[b2] +0.001 e1 <= +6.5
 floor_lhs: +1 level +2 ship[a,1] >= +3
 floor_rhs: +1 level +2 ship[a,1] <= +40
 link[x-y]: +1 level +1 debt +2 fixed = +1
 cap: +200000 ship[a,1] +100000 e1 <= +1200000
 empty: <= +1
Bounds
 0 <= e1 <= 1
 -4 <= ship[b2] <= 7
 level free
 -inf <= debt <= -1
 2.5 <= fixed <= 2.5
 0 <= idle <= 9
Binaries
 e1
Generals
 ship[b2] ship[a,1]
End
