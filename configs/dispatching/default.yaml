format: atmo-config/1
# Take trains out and put them back along their cheapest paths, as in annealing. Beside that, prove a bound.
solver: default
