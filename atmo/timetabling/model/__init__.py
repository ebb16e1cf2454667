"""What a planner's files say: the network, the trains wished for, and timetables. No solver is here.

Start with `instance` and `timetable`. `routes` looks up an instance's ids and fills in its defaults, and
`validation` finds what makes an instance unusable. All times are whole seconds.
"""
