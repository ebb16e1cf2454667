"""The problems of SBB's Train Schedule Optimisation Challenge.

Start with `model.py`, which holds a problem and a solution as SBB's files give them. `mapping.py` turns the
problem into a dispatching problem, so that every algorithm can solve it, and turns the solution back.
`checker.py` judges the result by SBB's own rules.
"""
