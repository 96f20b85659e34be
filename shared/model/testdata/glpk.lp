\* Problem: small *\

Maximize
 o: + 3 a + b + 2 y
\* constant term = 7 *\

Subject To
 cap: + a + b + f <= 10.5
 link: + f + y = 1

Bounds
 0 <= b <= 1
 f free
 -Inf <= y <= -1

Generals
 a
 b

End
