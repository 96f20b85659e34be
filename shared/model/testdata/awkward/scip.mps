* SCIP STATISTICS
*   Problem name     : awkward
*   Variables        : 7 (1 binary, 2 integer, 0 implicit integer, 4 continuous)
*   Constraints      : 5
NAME          awkward
OBJSENSE
  MIN
ROWS
 N  Obj 
 L  band 
 L  floor 
 E  link[x-y] 
 L  cap 
 L  empty 
COLUMNS
    INTSTART   'MARKER'                             'INTORG'                            
    ship[a,1]  cap                          200000  floor                             2 
    ship[a,1]  Obj                              -3  band                              1 
    ship[b2]   band                             -1  Obj                               2 
    e1         band                          0.001  Obj                              -5 
    e1         cap                          100000 
    INTEND     'MARKER'                             'INTEND'                            
    level      Obj                             1.5  floor                             1 
    level      link[x-y]                         1 
    debt       Obj                           -0.25  link[x-y]                         1 
    fixed      link[x-y]                         2  Obj                               1 
    idle       Obj                               0 
RHS
    RHS        band                            6.5  floor                            40 
    RHS        link[x-y]                         1  cap                         1200000 
    RHS        empty                             1  Obj                               7 
RANGES
    RANGE      band                            8.5  floor                            37 
BOUNDS
 BV Bound      e1                                  
 LO Bound      ship[b2]                         -4 
 UP Bound      ship[b2]                          7 
 PL Bound      ship[a,1]                           
 FR Bound      level                               
 MI Bound      debt                                
 UP Bound      debt                             -1 
 FX Bound      fixed                           2.5 
 UP Bound      idle                              9 
ENDATA