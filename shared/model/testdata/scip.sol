objective value:                                   22
a                                                   8 	(obj:3)
f                                                   2 	(obj:0)
y                                                  -1 	(obj:2)
