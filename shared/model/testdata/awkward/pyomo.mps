* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME awkward
OBJSENSE
 MIN
ROWS
 N  cost
 G  r_l_row(band)_
 L  r_u_row(band)_
 L  c_u_row(cap)_
 L  c_u_row(empty)_
 G  r_l_row(floor)_
 L  r_u_row(floor)_
 E  c_e_row(_link(x_y)_)_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x(debt) cost -0.25
     x(debt) c_e_row(_link(x_y)_)_ 1
     x(e1) cost -5
     x(e1) r_l_row(band)_ 0.001
     x(e1) r_u_row(band)_ 0.001
     x(e1) c_u_row(cap)_ 100000
     x(fixed) cost 1
     x(fixed) c_e_row(_link(x_y)_)_ 2
     x(level) cost 1.5
     x(level) r_l_row(floor)_ 1
     x(level) r_u_row(floor)_ 1
     x(level) c_e_row(_link(x_y)_)_ 1
     x(_ship(a_1)_) cost -3
     x(_ship(a_1)_) r_l_row(band)_ 1
     x(_ship(a_1)_) r_u_row(band)_ 1
     x(_ship(a_1)_) c_u_row(cap)_ 200000
     x(_ship(a_1)_) r_l_row(floor)_ 2
     x(_ship(a_1)_) r_u_row(floor)_ 2
     x(_ship(b_2)_) cost 2
     x(_ship(b_2)_) r_l_row(band)_ -1
     x(_ship(b_2)_) r_u_row(band)_ -1
     ONE_VAR_CONSTANT cost -7
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS r_l_row(band)_ -2
     RHS r_u_row(band)_ 6.5
     RHS c_u_row(cap)_ 1200000
     RHS c_u_row(empty)_ 1
     RHS r_l_row(floor)_ 3
     RHS r_u_row(floor)_ 40
     RHS c_e_row(_link(x_y)_)_ 1
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 MI BOUND x(debt)
 UP BOUND x(debt) -1
 LI BOUND x(e1) 0
 UI BOUND x(e1) 1
 LO BOUND x(fixed) 2.5
 UP BOUND x(fixed) 2.5
 FR BOUND x(level)
 LI BOUND x(_ship(a_1)_) 0
 UI BOUND x(_ship(a_1)_) 10E20
 LI BOUND x(_ship(b_2)_) -4
 UI BOUND x(_ship(b_2)_) 7
ENDATA
