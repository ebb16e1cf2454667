# The search of `default` for travel time, on hard lines that no benchmark uses: 8 core-minutes.
format: atmo-tuning/1
base: default
space:
  parameters:
    ruin_size: {type: integer, range: [2, 10]}
    group_share: {type: real, range: [0.01, 0.3], log: true, digits: 3}
    corridor_share: {type: real, range: [0.2, 1], digits: 2}
    hot: {type: integer, range: [25, 500], log: true}
    grudge_step: {type: real, range: [0.2, 5], log: true, digits: 2}
    grudge_kept: {type: real, range: [0.4, 1], digits: 2}
    bargain_share: {type: real, range: [0.3, 0.9], digits: 2}
    bargain_price: {type: integer, range: [60, 1000], log: true}
    bargain_end_price: {type: integer, range: [1500, 12000], log: true}
    restart_share: {type: real, range: [0, 0.9], digits: 2}
    kick_size: {type: integer, range: [2, 12], log: true}
    kick_moves: {type: integer, range: [2, 40], log: true}
    kick_ramp_share: {type: real, range: [0, 1], digits: 2}
    pheromone_share: {type: real, range: [0, 1], digits: 2}
instances:
  - {generate: bb, seed: [11, 12], window: [60, 90]}
  - {generate: trb, seed: [11, 12], window: [60, 90]}
test_instances:
  - {generate: bb, seed: [21, 22, 23, 24], window: [60, 90]}
  - {generate: trb, seed: [21, 22, 23, 24], window: [60, 90]}
runs: 120
ablation_runs: 0
budget: {time: 3}
objectives: [ttt]
set: {milp: false}
