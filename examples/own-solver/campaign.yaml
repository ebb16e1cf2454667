format: atmo-campaign/1
name: own-solver
instances: [{file: line.yaml, variants: [tracks.yaml, traffic.yaml]}]
configs:
  - best
  - {name: climb, function: "climb:search", set: {minutes: 10}}
  - {name: scatter, runner: [python3, scatter.py], set: {minutes: 50}}
seeds: [1]
budget: {time: 1}
objectives: [ttt, st]
set: {milp: false}
