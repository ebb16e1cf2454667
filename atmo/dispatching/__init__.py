"""Dispatching: reorder and reroute late trains on resources that only one train may hold at a time.

The problem is that of DISPLIB (Kloster, Luteberget, Mannino and Sartor, 2025). Start with `model.py`, which
defines it, and `checker.py`, which judges a solution. `run.py` is what every algorithm is given, and
`registry.py` lists the algorithms. Each family of them has a package: `lns`, `graph`, `milp`, `genetic` and
`route_selection`. `exact` proves bounds for `lns`, and `sbb` maps the problems of SBB's challenge onto the
same model.
"""
