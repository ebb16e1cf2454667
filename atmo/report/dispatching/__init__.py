"""The report of a dispatching run: each train's delay, and each resource's occupation over time.

Start with `page.py`. `content.py` makes the data that the scripts beside it draw.
"""
