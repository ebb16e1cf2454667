"""Delays: a Monte Carlo simulation of a timetable, and the search for timetables that absorb them.

Trains keep their orders, so a simulated day is one pass over the precedence graph. The mean delay is then
convex in the timetable's times, and the search follows its sampled subgradient, after Kroon et al.,
*Stochastic improvement of cyclic railway timetables* (2008).

Start with `simulation`, which puts the `primary` delays on the `graph`. `punctuality` turns its days into a
planner's figures. `retiming` moves supplements and buffers, and `stage` does so for `default`.
"""
