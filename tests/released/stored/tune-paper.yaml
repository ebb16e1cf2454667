format: atmo-tuning/1
space: paper
base: best
instances: [line.yaml]
runs: 12
budget: {iterations: 1}
objectives: [ttt, st]
set: {milp: false, front_size: 5}
