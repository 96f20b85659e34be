* SCIP STATISTICS
*   Problem name     : pulp_objsense
*   Variables        : 4 (1 binary, 1 integer, 0 implicit integer, 2 continuous)
*   Constraints      : 2
NAME          pulp_objsense
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  cap 
 E  link 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    a         Obj                              3  cap                              1 
    b         Obj                              1  cap                              1 
    INTEND    'MARKER'                            'INTEND'                           
    f         Obj                              0  cap                              1 
    f         link                             1 
    y         Obj                              2  link                             1 
RHS
    RHS       cap                           10.5  link                             1 
BOUNDS
 BV Bound     b                                  
 PL Bound     a                                  
 FR Bound     f                                  
 MI Bound     y                                  
 UP Bound     y                               -1 
ENDATA