"""An instance as flat arrays, and the rules and objectives as the solvers read them.

Start with `problem`, which describes the arrays, and go on to `rules`.
"""
