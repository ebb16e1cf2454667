# `best` against `grasp` on all 54 instances, at the budget of configurations-short.yaml: 4 core-minutes.
format: atmo-campaign/1
instances: [{generate: suite}]
configs: [best, grasp]
seeds: [1]
budget: {iterations: 41}
objectives: [ttt, st]
set: {milp: false, n_ants: 10}
