"""Judges a timetable by the rules of the format alone.

It shares no code with the solvers, so that a fault in one cannot hide a fault in the other. Start with
`verdict`. `rows` lays the instance and a timetable out as arrays, on which `faults` checks each train's own
rules. `uses` has the rules between two trains on one track or section, and closures, and `conflicts` searches
for the pairs that break them. `links` checks connections, intervals and turnarounds.
"""
