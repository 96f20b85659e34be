\* small *\
Maximize
OBJ: 3 a + b + 2 y
Subject To
cap: a + b + f <= 10.5
link: f + y = 1
Bounds
 0 <= a
 f free
 -inf <= y <= -1
Generals
a
Binaries
b
End
