"""The genetic algorithm of Garrisi and Cervelló-Pastor (2020), published for SBB's problems.

It takes any dispatching problem. An individual is a whole schedule, and each train's run is a gene. Start
with `evolution.py`, the loop over generations. `breeding.py` makes one individual, for which `paths.py` draws
the trains' paths and `allocation.py` gives them their resources.
"""
