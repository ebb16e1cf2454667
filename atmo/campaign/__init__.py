"""Campaigns: many runs of any solver, planned, stored, compared and tracked.

Start with `driver.py`. It asks `backlog.py` which runs of a campaign file a folder lacks, and `runner.py`
does them on a run pool. Each is committed to the journal of `store.py`, from which the tables, the status,
the comparison and MLflow are made. `identity.py` decides when two runs are the same run.
"""
