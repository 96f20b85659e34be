\* Source Pyomo model name=awkward *\

min 
cost:
-7 ONE_VAR_CONSTANT
-3 x(_ship(a_1)_)
+2 x(_ship(b_2)_)
-5 x(e1)
+1.5 x(level)
-0.25 x(debt)
+1 x(fixed)

s.t.

r_l_row(band)_:
+1 x(_ship(a_1)_)
-1 x(_ship(b_2)_)
+0.001 x(e1)
>= -2

r_u_row(band)_:
+1 x(_ship(a_1)_)
-1 x(_ship(b_2)_)
+0.001 x(e1)
<= 6.5

r_l_row(floor)_:
+2 x(_ship(a_1)_)
+1 x(level)
>= 3

r_u_row(floor)_:
+2 x(_ship(a_1)_)
+1 x(level)
<= 40

c_e_row(_link(x_y)_)_:
+1 x(level)
+1 x(debt)
+2 x(fixed)
= 1

c_u_row(cap)_:
+200000.0 x(_ship(a_1)_)
+100000.0 x(e1)
<= 1200000.0

c_u_row(empty)_:
+0 ONE_VAR_CONSTANT
<= 1

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= x(_ship(a_1)_) <= +inf
   -4 <= x(_ship(b_2)_) <= 7
   0 <= x(e1) <= 1
   -inf <= x(level) <= +inf
   -inf <= x(debt) <= -1
   2.5 <= x(fixed) <= 2.5
general
  x(_ship(a_1)_)
  x(_ship(b_2)_)
  x(e1)
end
