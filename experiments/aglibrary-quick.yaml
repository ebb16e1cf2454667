# aglibrary.yaml on 8 problems at 3 s a run: under 6 core-minutes.
# It needs DISPLIB's files: python -m benchmarks.public_data displib
format: atmo-campaign/1
instances:
  - ../data/displib/problems/smi_headway_2.json
  - ../data/displib/problems/nor1_critical_0.json
  - ../data/displib/problems/nor1_full_2.json
  - ../data/displib/problems/nor2_1.json
  - ../data/displib/problems/nor3_1.json
  - ../data/displib/problems/swi_2.json
  - ../data/displib/problems/wab_small_*.json
configs:
  - fcfs
  - amcc
  - amsp
  - branch-and-bound
  - tabu
  - vnd
  - vns-general
  - vns-basic
  - {name: vns-basic-either, base: vns-basic, set: {keep: either}}
  - vns-reduced
  - milp
  - default
seeds: [1]
budget: {time: 3}
objectives: [max_delay]
