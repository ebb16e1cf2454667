"""The public functions: each checks its input, opens an executor, searches, and writes the results.

There is one module each for timetabling, dispatching and experiments. Programs import the functions from
`atmo` itself.
"""
