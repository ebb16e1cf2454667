# Three configurations on eight generated lines, for docs/tutorial-researcher.md: under a core-minute.
format: atmo-campaign/1
instances:
  - {generate: bb, seed: [1, 2, 3, 4], window: [30, 60], removed: 10}
configs:
  - default
  - best
  - {name: few ants, base: best, set: {n_ants: 5}}
seeds: [1]
budget: {time: 2}
objectives: [ttt, st]
set: {milp: false}
