"""An instance as flat arrays, and its rules and objectives as the solvers read them.

Start with `problem`, which describes the arrays. `rules` holds a train's own rules, and `precedence` the rule
between two trains. `graph` turns that rule into the arcs of a precedence graph,
and `pairs` finds the pairs of trains that it applies to. Everything else in the solvers reads these.
"""
