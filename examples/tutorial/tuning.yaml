# A study far too small to trust, for docs/tutorial-researcher.md: under a core-minute.
format: atmo-tuning/1
space: default
base: default
instances: [{generate: bb, seed: [11, 12], window: [30, 60]}]
test_instances: [{generate: bb, seed: [21, 22, 23], window: [30, 60]}]
runs: 60
budget: {time: 0.5}
objectives: [ttt]
set: {milp: false}
