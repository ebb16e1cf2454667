"""Tools for the inner loops, which Numba compiles to machine code. They know nothing of trains.

Start with `jit`, which has the decorators. `records` gives arrays named fields, and `random`, `heap`,
`min_cost_flow` and `rounding` are small libraries that kernels can call. The rest keeps start-up short:
`compiler` and `by_pointer` make machine code quickly, `ahead` does so on all cores, and `cache` keeps the
code under the names that `fingerprint` gives it.
"""
