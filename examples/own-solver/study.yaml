format: atmo-tuning/1
base: {function: "climb:search", set: {minutes: 10}}
space:
  parameters:
    minutes: {type: integer, range: [1, 60]}
instances: [{file: line.yaml, variants: [tracks.yaml, traffic.yaml]}]
runs: 30
budget: {iterations: 100}
objectives: [ttt, st]
