# configurations.yaml on one instance for each line and window, with few ants and iterations: 4 core-minutes.
format: atmo-campaign/1
instances:
  - {generate: bb, window: [15, 30, 60, 90], removed: 2}
  - {generate: trb, window: [15, 30, 60, 90, 120], removed: 2}
configs: [best, grasp, noheurl1, best-ls]
seeds: [1, 2, 3]
budget: {iterations: 41}
objectives: [ttt, st]
set: {milp: false, n_ants: 10}
