"""The exact stage of `default`: branch and bound on conflicts, for one cluster of trains at a time.

A node lets every train run as early as the decisions above it allow, and branches on a conflict that is
left. Trains are added from the last to the first, and each joins only the clusters that it is in conflict
with, as in independence detection. The optima of the later trains bound the search for the
earlier ones, as in Russian doll search.

Start with `clusters.py`, and then `branching.py`, which searches one cluster. `node.py` explains the arrays.
`regions.py` uses the same search to improve a solution, and `stage.py` fits both into a run.
"""
