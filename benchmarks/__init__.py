"""Benchmarks of speed and quality. docs/benchmarks.md gives each one's command and its results.

`instances` holds the synthetic instances, and `public_data.py` gets the data that may not be kept here.
"""
