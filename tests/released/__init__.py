"""Programs and files of users of version 0.1.0 keep working.

`interface.json` and the folders in `stored` were written by `record.py` with that version, and `program.py`
ran on it. Never change or record them again: if one of these tests fails, the package is what must be mended.
"""
