# The paper's §5.4 (Tables 9 and 10) at its budgets, with `default` beside it: at most 140 core-hours.
# The colonies get what milp_share leaves of the time, and the MILP has a limit for each timetable.
format: atmo-campaign/1
instances: [{generate: oslo-full, window: 20}, {generate: oslo-full-day, window: 20}]
configs:
  - {name: test 1, base: best, set: {milp_share: 0.95, milp_time: 1800}}
  - {name: test 2, base: best, set: {milp_share: 0.95, milp_time: 3600}}
  - {name: test 3, base: best, set: {milp_share: 0.9, milp_time: 1800}}
  - {name: test 4, base: best, set: {milp_share: 0.9, milp_time: 3600}}
  - {name: test 5, base: best, set: {milp_share: 0.8, milp_time: 1800}}
  - {name: test 6, base: best, set: {milp_share: 0.8, milp_time: 3600}}
  - default
seeds: [1]
budget: {time: 36000}
objectives: [ttt]
