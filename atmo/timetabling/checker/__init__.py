"""Judges a timetable by the rules of the format alone.

It shares no code with the solvers, so that a fault in one cannot hide a fault in the other. Start with
`verdict`, which checks each train's own rules. `conflicts` checks those between two trains on one
track or section, and closures. `links` checks connections, intervals and turnarounds.
"""
