NAME        scip
ROWS
 N  Obj     
 L  r0      
 L  r1      
 E  r2      
 L  r3      
 L  r4      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    c0        Obj       -3
    c0        r3        200000
    c0        r1        2
    c0        r0        1
    c1        Obj       2
    c1        r0        -1
    c2        Obj       -5
    c2        r0        0.001
    c2        r3        100000
    MARK0001  'MARKER'                 'INTEND'
    c3        Obj       1.5
    c3        r1        1
    c3        r2        1
    c4        Obj       -0.25
    c4        r2        1
    c5        Obj       1
    c5        r2        2
    c6        Obj       0
RHS
    RHS_V     Obj       7
    RHS_V     r0        6.5
    RHS_V     r1        40
    RHS_V     r2        1
    RHS_V     r3        1200000
    RHS_V     r4        1
RANGES
    RANGE     r0        8.5
    RANGE     r1        37
BOUNDS
 LI BOUND     c0        0
 LI BOUND     c1        -4
 UI BOUND     c1        7
 BV BOUND     c2      
 FR BOUND     c3      
 MI BOUND     c4      
 UP BOUND     c4        -1
 FX BOUND     c5        2.5
 UP BOUND     c6        9
ENDATA
