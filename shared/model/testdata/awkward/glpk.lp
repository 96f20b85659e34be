\* Problem: awkward *\

Minimize
 cost: - 3 x0('ship(a,1)') + 2 x1('ship(b_2)') - 5 x2(e1)
 + 1.5 x3(level) - 0.25 x4(debt) + x5(fixed)
\* constant term = -7 *\

Subject To
 row0: + x0('ship(a,1)') - x1('ship(b_2)') + 0.001 x2(e1) - ~r_2 = -2
 row1: + 2 x0('ship(a,1)') + x3(level) - ~r_3 = 3
 row2: + x3(level) + x4(debt) + 2 x5(fixed) = 1
 row3: + 200000 x0('ship(a,1)') + 100000 x2(e1) <= 1200000
 row4: 0 x0('ship(a,1)') <= 1

Bounds
 0 <= ~r_2 <= 8.5
 0 <= ~r_3 <= 37
 -4 <= x1('ship(b_2)') <= 7
 0 <= x2(e1) <= 1
 x3(level) free
 -Inf <= x4(debt) <= -1
 x5(fixed) = 2.5

Generals
 x0('ship(a,1)')
 x1('ship(b_2)')
 x2(e1)

End
