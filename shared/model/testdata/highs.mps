NAME        pulp_objsense
OBJSENSE
  MAX
ROWS
 N  OBJ     
 L  cap     
 E  link    
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    a         OBJ       3
    a         cap       1
    b         OBJ       1
    b         cap       1
    MARK0001  'MARKER'                 'INTEND'
    f         cap       1
    f         link      1
    y         OBJ       2
    y         link      1
RHS
    RHS_V     cap       10.5
    RHS_V     link      1
BOUNDS
 LI BOUND     a         0
 BV BOUND     b       
 FR BOUND     f       
 MI BOUND     y       
 UP BOUND     y         -1
ENDATA
