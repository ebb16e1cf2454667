"""What a planner's files say: the network, the trains wished for, and timetables. No solver is here.

Start with `instance` and `timetable`. `routes` looks up an instance's ids and fills in its defaults, and
`links` lists the pairs of trains that its links bind. `windows` works out when a train can run if it is
alone, `validation` finds what makes an instance unusable, and `changes` makes variants of one.
All times are whole seconds.
"""
