"""The ants of the multi-objective MAX-MIN ant system of Coviello et al. (2021, section 3).

An ant builds a whole timetable in two layers. Layer 1 picks the next group of trains, and layer 2 finds
that group a path through its time-expanded graph. Good timetables lay pheromone in both layers.

Start with `ant` for layer 1 and `paths` for layer 2, then read `pheromone`. The colonies that send the ants
out are in `search`. docs/ant-colonies.md explains the method, and lists how we read the paper.
"""
