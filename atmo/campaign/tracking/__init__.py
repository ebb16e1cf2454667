"""Results mirrored in MLflow. Only this package imports MLflow, and no result depends on it.

The journal is the truth. `mirror` describes the MLflow runs that a campaign's folder calls for, and `tracker`
reconciles MLflow with that description: it adds what is missing, and deletes or replaces what is out of date.
Start reading at `tracker`. `background` does the sending on a thread, `connection` opens a store and explains
its faults, `database` looks after a folder's own SQLite store, and `viewer` serves that for `atmo ui`.
"""
