"""Tools for the inner loops, which Numba compiles to machine code. They know nothing of trains.

Start with `jit`, which has the decorators. `cache` keeps machine code between runs, under the names that
`fingerprint` gives it. `records` gives arrays named fields, and `random`, `heap` and `min_cost_flow` are
small libraries that kernels can call.
"""
