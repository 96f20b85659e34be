*SENSE:Minimize
NAME          awkward
ROWS
 N  OBJ
 G  band.low
 L  band
 G  floor.low
 L  floor
 G  link_x_y_.low
 L  link_x_y_
 L  cap
 L  empty
COLUMNS
    debt      link_x_y_.low   1.000000000000e+00
    debt      link_x_y_   1.000000000000e+00
    debt      OBJ       -2.500000000000e-01
    MARK      'MARKER'                 'INTORG'
    e1        band.low   1.000000000000e-03
    e1        band       1.000000000000e-03
    e1        cap        1.000000000000e+05
    e1        OBJ       -5.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    fixed     link_x_y_.low   2.000000000000e+00
    fixed     link_x_y_   2.000000000000e+00
    fixed     OBJ        1.000000000000e+00
    level     floor.low   1.000000000000e+00
    level     floor      1.000000000000e+00
    level     link_x_y_.low   1.000000000000e+00
    level     link_x_y_   1.000000000000e+00
    level     OBJ        1.500000000000e+00
    MARK      'MARKER'                 'INTORG'
    ship_a,1_  band.low   1.000000000000e+00
    ship_a,1_  band       1.000000000000e+00
    ship_a,1_  floor.low   2.000000000000e+00
    ship_a,1_  floor      2.000000000000e+00
    ship_a,1_  cap        2.000000000000e+05
    ship_a,1_  OBJ       -3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    ship_b_2_  band.low  -1.000000000000e+00
    ship_b_2_  band      -1.000000000000e+00
    ship_b_2_  OBJ        2.000000000000e+00
    MARK      'MARKER'                 'INTEND'
RHS
    RHS       band.low  -2.000000000000e+00
    RHS       band       6.500000000000e+00
    RHS       floor.low   3.000000000000e+00
    RHS       floor      4.000000000000e+01
    RHS       link_x_y_.low   1.000000000000e+00
    RHS       link_x_y_   1.000000000000e+00
    RHS       cap        1.200000000000e+06
    RHS       empty      1.000000000000e+00
BOUNDS
 MI BND       debt    
 UP BND       debt      -1.000000000000e+00
 BV BND       e1      
 FX BND       fixed      2.500000000000e+00
 FR BND       level   
 LO BND       ship_a,1_   0.000000000000e+00
 LO BND       ship_b_2_  -4.000000000000e+00
 UP BND       ship_b_2_   7.000000000000e+00
ENDATA
