"""Large neighbourhood search (ruin and recreate). It does the work of `default`.

A move takes a few trains out of a timetable, and puts each back on its cheapest path by safe-interval path
planning. Conflicts are allowed at a price, which constraint weighting raises for those that persist. Retiming
by min-cost flow then gives the trains their best times. A *chain* is one sequence of moves. The parameters
call it a walker.

Start with `search`, then read `annealing` and `moves`. `iterated` and `crossover` build on them, and `task`
is what runs on a worker. `planner` decides what each chain works on, with the help of `restarts` and
`filling`.
"""
