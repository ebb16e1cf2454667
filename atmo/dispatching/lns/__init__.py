"""The algorithm `default`: large neighbourhood search (ruin and recreate) with simulated annealing.

A move takes a few trains out of a solution, and puts each back along its cheapest path through the others.
Paths are found by A* over the free intervals of the resources, as in safe-interval path planning. Several
annealing chains run side by side; the parameters call them walkers.

Start with `search.py`, the main loop, and then `annealing.py`, which makes one move. `solution.py` explains
the arrays that the kernels work on.
"""
