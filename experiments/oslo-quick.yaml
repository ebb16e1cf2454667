# oslo.yaml with one test of `best`, at 30 s a run: 2 core-minutes.
format: atmo-campaign/1
instances: [{generate: oslo-full, window: 20}, {generate: oslo-full-day, window: 20}]
configs: [best, default]
seeds: [1]
budget: {time: 30}
objectives: [ttt]
