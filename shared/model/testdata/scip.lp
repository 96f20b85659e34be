\ SCIP STATISTICS
\   Problem name     : pulp_objsense
\   Variables        : 4 (1 binary, 1 integer, 0 implicit integer, 2 continuous)
\   Constraints      : 2
Maximize
 Obj: +1 b +3 a +2 y
Subject to
 cap: +1 a +1 b +1 f <= +10.5
 link: +1 f +1 y = +1
Bounds
 0 <= b <= 1
 f free
 -inf <= y <= -1
Binaries
 b
Generals
 a
End
