"""Tuning a solver's parameters by elitist iterated racing, the method of irace (López-Ibáñez et al., 2016).

Candidate configurations run on the same instances and seeds, and those that are clearly worse drop out early.
A model of all results so far proposes the next candidates. Start with `driver.py`, which runs a study, and
then `tuner.py`, `race.py` and `schedule.py`. Runs go from `training.py` through `evaluator.py` to
`run_queue.py`. `scenario.py` and `space.py` say what is tuned, and `irace` reads irace's files.
"""
