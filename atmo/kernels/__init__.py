"""Tools for the inner loops, which Numba compiles to machine code. They know nothing of trains.

Start with `jit`, which has the decorators and the cache. `records` gives arrays named fields, and `random`,
`heap` and `min_cost_flow` are small libraries that kernels can call.
"""
