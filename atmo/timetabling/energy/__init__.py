"""Energy curves from measurements or physics, and the search that moves a timetable's slack to save energy.

An independent implementation of Als, Madsen and Jensen, *A data-driven bi-objective matheuristic for
energy-optimising timetables in a passenger railway network* (2023).

`learning` fits curves to measured runs, and `estimation` makes them from a physical model. The search retimes
a given timetable: mixed-integer programs make a first population, and NSGA-II evolves it. Start with
`solver`, then read `evolution` and `timing`.
"""
