format: atmo-campaign/1
name: own-solver
instances: [{generate: bb, seed: [1, 2, 3, 4, 5, 6, 7], window: 60, removed: 15}]
configs:
  - best
  - {name: climb, function: "climb:search", set: {minutes: 10}}
  - {name: scatter, runner: [python3, scatter.py], set: {minutes: 30}}
seeds: [1]
budget: {time: 2}
objectives: [ttt, st]
set: {milp: false}
