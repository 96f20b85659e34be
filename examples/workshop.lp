\ A workshop plans a week of tables, chairs and shelves, within its timber, bench hours and varnish.
\ Tables need a jig, which costs 150 to set up, and each table is sold with at least two chairs.
\ The objective is the profit after 400 of rent.
Maximize
 profit: 95 tables + 32 chairs + 47 shelves - 150 jig - 400
Subject To
 timber:  11 tables + 3 chairs + 7 shelves <= 263
 hours:    7 tables + 4 chairs + 3 shelves <= 171
 varnish:  3 tables + 1 chairs + 2 shelves <= 77
 sets:     chairs - 2 tables >= 0
 setup:    tables - 20 jig <= 0
Bounds
 shelves <= 18
General
 tables chairs shelves
Binary
 jig
End
