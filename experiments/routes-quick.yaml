# routes.yaml on 12 of the smaller problems, at 10 s a run: at most 6 core-minutes.
# It needs DISPLIB's files: python -m benchmarks.public_data displib
format: atmo-campaign/1
instances:
  - ../data/displib/problems/nor1_critical_*.json
  - ../data/displib/problems/nor3_*.json
  - ../data/displib/problems/nor2_3.json
  - ../data/displib/problems/smi_*_[06].json
configs: [route-selection, random-routes, all-routes]
seeds: [1]
budget: {time: 10}
