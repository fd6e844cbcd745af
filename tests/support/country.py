"""A made-up country in the form of the truck data: 1 - 2 - 3, with 120 km on each side."""

COUNTRY = {
    "HU/segments.csv": b"source,target,position_x,position_y,capacity,travel_speed,segment_length\n"
    b"1,2,17.0,47.0,5.0,100.0,120\n2,1,18.5,47.0,5.0,100.0,120\n"
    b"2,3,18.5,47.0,5.0,100.0,120\n3,2,20.0,47.5,5.0,100.0,120\n",
    "HU/traffic.csv": b"origin,destination,volume\n1,3,10.0\n1,2,4.0\n3,1,0.0\n",
}
