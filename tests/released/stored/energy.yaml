format: atmo-campaign/1
instances: [{generate: bb, removed: 5, start: planted}]
configs: [eett, eett-paper]
seeds: [1]
budget: {iterations: 1}
objectives: [ec, ttt]
set: {milp: false, population: 4, front_size: 5}
