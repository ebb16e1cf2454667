# Selected, random and all routes at the route-selection paper's 180 s: 4.5 core-hours.
# It needs DISPLIB's files: python -m benchmarks.public_data displib
format: atmo-campaign/1
instances: [../data/displib/problems/*.json]
configs: [route-selection, random-routes, all-routes]
seeds: [1]
budget: {time: 180}
