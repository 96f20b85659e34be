* Which of three depots to open, and how to supply four towns from them at the least cost.
* open_D is 1 if depot D is open; D_T is the tonnes that D sends to town T.
NAME depots
ROWS
 N cost
 E demand_ash
 E demand_elm
 E demand_fir
 E demand_oak
 L room_north
 L room_south
 L room_river
COLUMNS
 MARKER 'MARKER' 'INTORG'
 open_north cost 310 room_north -60
 open_south cost 260 room_south -45
 open_river cost 400 room_river -80
 MARKER 'MARKER' 'INTEND'
 north_ash cost 3 demand_ash 1
 north_ash room_north 1
 north_elm cost 7 demand_elm 1
 north_elm room_north 1
 north_fir cost 9 demand_fir 1
 north_fir room_north 1
 north_oak cost 4 demand_oak 1
 north_oak room_north 1
 south_ash cost 8 demand_ash 1
 south_ash room_south 1
 south_elm cost 3 demand_elm 1
 south_elm room_south 1
 south_fir cost 4 demand_fir 1
 south_fir room_south 1
 south_oak cost 9 demand_oak 1
 south_oak room_south 1
 river_ash cost 5 demand_ash 1
 river_ash room_river 1
 river_elm cost 5 demand_elm 1
 river_elm room_river 1
 river_fir cost 6 demand_fir 1
 river_fir room_river 1
 river_oak cost 3 demand_oak 1
 river_oak room_river 1
RHS
 RHS demand_ash 22
 RHS demand_elm 31
 RHS demand_fir 18
 RHS demand_oak 27
BOUNDS
 BV BND open_north
 BV BND open_south
 BV BND open_river
ENDATA
