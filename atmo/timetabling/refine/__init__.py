"""The MILP stage, which improves timetables with a mixed-integer program (Coviello et al. 2021, §4).

A model covers a *part* of a timetable: some trains are free, some may only be retimed, and the rest stand
still. Small parts are the neighbourhoods of a fix-and-optimise search. The same model gives the
`diagnosis` of wishes that cannot be met.

Start with `stage` and `refinement`. `formulation` builds a model from `paths` and `disjunctions`.
"""
