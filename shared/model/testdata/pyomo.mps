* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME small
OBJSENSE
 MAX
ROWS
 N  o
 L  c_u_cap_
 E  c_e_link_
COLUMNS
     a o 3
     a c_u_cap_ 1
     b o 1
     b c_u_cap_ 1
     f c_u_cap_ 1
     f c_e_link_ 1
     y o 2
     y c_e_link_ 1
RHS
     RHS c_u_cap_ 10.5
     RHS c_e_link_ 1
BOUNDS
 LI BOUND a 0
 UI BOUND a 10E20
 BV BOUND b
 FR BOUND f
 MI BOUND y
 UP BOUND y -1
ENDATA
