format: atmo-campaign/1
instances: [{file: problem.json, links: links.yaml}]
configs: [default, milp]
seeds: [1]
budget: {iterations: 1}
