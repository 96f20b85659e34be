\* awkward *\
Minimize
OBJ: - 0.25 debt - 5 e1 + fixed + 1.5 level - 3 ship_a,1_ + 2 ship_b_2_
Subject To
band: 0.001 e1 + ship_a,1_ - ship_b_2_ <= 6.5
band.low: 0.001 e1 + ship_a,1_ - ship_b_2_ >= -2
cap: 100000 e1 + 200000 ship_a,1_ <= 1200000
_dummy: __dummy = 0
empty: __dummy <= 1
floor: level + 2 ship_a,1_ <= 40
floor.low: level + 2 ship_a,1_ >= 3
link_x_y_: debt + 2 fixed + level <= 1
link_x_y_.low: debt + 2 fixed + level >= 1
Bounds
 -inf <= debt <= -1
 fixed = 2.5
 level free
 0 <= ship_a,1_
 -4 <= ship_b_2_ <= 7
Generals
ship_a,1_
ship_b_2_
Binaries
e1
End
