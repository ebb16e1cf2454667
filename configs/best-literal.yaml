format: atmo-config/1
# The paper's formulas to the letter, where `best` reads them differently. See docs/ant-colonies.md.
base: best
set: {q0: 0, order_pheromone: chosen, smart_heuristic: path_mean, weight_cycle: iteration}
