# AGLIBRARY's algorithms at the paper's 180 s and on its objective, with `default` beside them: at most
# 20 core-hours. For DISPLIB's own objective, write `cost` below.
# It needs DISPLIB's files: python -m benchmarks.public_data displib
format: atmo-campaign/1
instances: [../data/displib/problems/*.json]
configs:
  - fcfs
  - amcc
  - amsp
  - branch-and-bound
  - tabu
  - {name: tabu-complete, base: tabu, set: {strategy: complete, tenure: 3}}
  - vnd
  - vns-general
  - vns-basic
  - {name: vns-basic-either, base: vns-basic, set: {keep: either}}
  - vns-reduced
  - milp
  - default
seeds: [1]
budget: {time: 180}
objectives: [max_delay]
