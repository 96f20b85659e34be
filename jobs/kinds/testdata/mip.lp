\ Each sort of row and bound.
Maximize
 gain: 3 x + 2 y - z + 4 b + 10
Subject To
 wood: 2 x + y + 5 b <= 40
 mix: -2 <= x - y <= 6
 link: z + f = 1.5
Bounds
 x <= 15
 2 <= z <= 8
 f free
Generals
 x y
Binaries
 b
Semi-continuous
 z
End
