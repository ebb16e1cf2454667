format: atmo-campaign/1
instances: [{file: line.yaml, variants: [variants.yaml]}]
configs: [default, best, best-ls, grasp, noheurl1, {name: changed, base: default, set: {grudge_step: 0.3, n_walkers: 2}}]
seeds: [1]
budget: {iterations: 1}
objectives: [ttt, st]
set: {milp: false, front_size: 5}
