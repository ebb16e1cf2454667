"""From a published timetable to an instance: the network, groups and links that the source leaves unsaid.

`building.py` runs the steps in order, and is the place to start. Trips are routed past the stations that
they skip (`routing`, or `infrastructure` with a register), merged into trains (`vehicles`), timed (`timing`)
and grouped (`patterns`). Then the tracks are inferred (`double_track`, `estimates`, `lines`, `stations`), the
trains are linked (`links`), and `drafting` writes it all down.
"""
