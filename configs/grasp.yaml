format: atmo-config/1
# No pheromone: the heuristics alone guide the ants.
base: best
set: {alpha_l1: 0, alpha_l2: 0}
