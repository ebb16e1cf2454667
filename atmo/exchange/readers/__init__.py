"""Readers of the files that others publish: GTFS, Netzgrafik and railML timetables, and ERA's register.

Each timetable reader hands over a `Published`, which holds only what its source states.
"""
