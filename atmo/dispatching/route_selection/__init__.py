"""Train routing selection by ant colony optimisation (Pascariu et al., 2022).

A MILP with every route of every train is too large, so ants first choose a few routes for each train that
work well together. Start with `pipeline.py`. It lists routes (`routes.py`), builds the construction graph
(`construction.py`), runs the colony (`colony.py`), and hands the chosen routes to the MILP (`scheduling.py`).
`links.py` adds turnarounds, joins and splits to a problem, for all algorithms.
"""
