"""Where work runs: in this process, on a private Ray, or on a cluster. It knows nothing of trains.

A solver spreads one search over cores through an `Executor` (`executor.py`). A campaign gives whole runs to a
`RunPool` (`run_pool.py`). Start reading in `session.py`, which opens either. `node.py` runs one node of a
cluster. Only the modules that need Ray import it, so that one worker never loads it.
"""
