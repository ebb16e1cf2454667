"""The scheduling and rerouting algorithms of AGLIBRARY (Samà, D'Ariano, Corman and Pacciarelli, 2015).

They split the problem in two. For fixed routes, greedy rules or branch and bound order the trains in an
alternative graph: start with `alternative_graph.py` and `scheduler.py`. Tabu search (`tabu.py`) and variable
neighbourhood search (`vns.py`) then change the routes, with the moves of `rerouting.py`.
"""
