"""The dispatching MILP with routing, for a whole problem or for a neighbourhood of a solution.

It is formulation (3) of Samà, D'Ariano, Corman and Pacciarelli (2015). Start with `jobs.py`, which says what
the MILP can be asked, and then `formulation.py`. `windows.py`, `pairs.py` and `events.py` make the model
small, and `pool.py` solves it in other processes.
"""
