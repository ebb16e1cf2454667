"""Figures about finished timetables, for summaries and reports. No search is used here.

Each module stands alone. `changes` compares a timetable with the plan, `savings` with the start, and
`alternatives` with the rest of the front. `vehicles` counts rolling stock, and `capacity` follows UIC 406.
"""
