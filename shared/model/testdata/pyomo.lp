\* Source Pyomo model name=small *\

max 
o:
+3 a
+1 b
+2 y

s.t.

c_u_cap_:
+1 a
+1 b
+1 f
<= 10.5

c_e_link_:
+1 y
+1 f
= 1

bounds
   0 <= a <= +inf
   0 <= b <= 1
   -inf <= y <= -1
   -inf <= f <= +inf
general
  a
binary
  b
end
