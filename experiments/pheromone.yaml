# What each layer's pheromone is worth, on lines that the readings were not chosen on: 7 core-minutes.
format: atmo-campaign/1
instances:
  - {generate: bb, seed: 11, window: 30}
  - {generate: trb, seed: 12, window: 30}
  - {generate: bb, seed: 13, window: 15}
  - {generate: trb, seed: 14, window: 15}
configs:
  - best
  - {name: layer 1 off, base: best, set: {alpha_l1: 0}}
  - {name: layer 2 off, base: best, set: {alpha_l2: 0}}
  - best-literal
seeds: [1, 2, 3]
budget: {iterations: 60}
objectives: [ttt, st]
set: {milp: false}
