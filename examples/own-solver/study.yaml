format: atmo-tuning/1
base: {function: "climb:search", set: {minutes: 10}}
space:
  parameters:
    minutes: {type: integer, range: [1, 60]}
instances: [{generate: bb, seed: [1, 2, 3], window: 60, removed: 15}]
runs: 30
budget: {iterations: 100}
objectives: [ttt, st]
