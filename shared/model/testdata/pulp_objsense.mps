OBJSENSE
 MAX
NAME          small
ROWS
 N  OBJ
 L  cap
 E  link
COLUMNS
    MARK      'MARKER'                 'INTORG'
    a         cap        1.000000000000e+00
    a         OBJ        3.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    MARK      'MARKER'                 'INTORG'
    b         cap        1.000000000000e+00
    b         OBJ        1.000000000000e+00
    MARK      'MARKER'                 'INTEND'
    f         cap        1.000000000000e+00
    f         link       1.000000000000e+00
    y         link       1.000000000000e+00
    y         OBJ        2.000000000000e+00
RHS
    RHS       cap        1.050000000000e+01
    RHS       link       1.000000000000e+00
BOUNDS
 LO BND       a          0.000000000000e+00
 BV BND       b       
 FR BND       f       
 MI BND       y       
 UP BND       y         -1.000000000000e+00
ENDATA
