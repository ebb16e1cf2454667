# The Oslo node with the colonies alone, and with `default` beside them: 3 core-minutes.
format: atmo-campaign/1
instances: [{generate: oslo-full, window: 20}]
configs: [best, default]
seeds: [1, 2, 3]
budget: {iterations: 60}
objectives: [ttt]
set: {milp: false}
