* Problem:    small
* Class:      MIP
* Rows:       3
* Columns:    4 (2 integer, 1 binary)
* Non-zeros:  8
* Format:     Fixed MPS
*
NAME          small
ROWS
 N  o
 L  cap
 E  link
COLUMNS
    M0000001  'MARKER'                 'INTORG'
    a         o                    3   cap                  1
    b         o                    1   cap                  1
    M0000002  'MARKER'                 'INTEND'
    f         cap                  1   link                 1
    y         o                    2   link                 1
RHS
    RHS1      cap               10.5   link                 1
BOUNDS
 PL BND1      a       
 UP BND1      b                    1
 FR BND1      f       
 MI BND1      y       
 UP BND1      y                   -1
ENDATA
