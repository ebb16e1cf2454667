# The smallest campaign: two algorithms on one problem. It takes a moment.
format: atmo-campaign/1
instances: [crossing.json]
configs: [default, fcfs]
seeds: [1]
budget: {iterations: 1}
