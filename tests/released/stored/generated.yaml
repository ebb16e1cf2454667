format: atmo-campaign/1
instances: [{generate: bb, removed: 5}, {generate: trb, removed: 5}, {generate: bergen}, {generate: oslo, window: 20}]
configs: [{name: one ant, base: best, set: {n_ants: 1, milp: false, front_size: 5}}]
seeds: [1]
budget: {iterations: 1}
objectives: [ttt]
