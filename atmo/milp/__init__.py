"""Mixed-integer linear programs, their solvers, and the actors that run them. It knows nothing of trains.

Start with `program`, in which a model is written down. `solvers` hands it to HiGHS or another solver through
Pyomo, and `pool` keeps a `worker` on each of several actors.
"""
