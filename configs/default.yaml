format: atmo-config/1
# Large neighbourhood search does the colonies' work, and a bound is proved beside it.
# The MILP polishes only small instances, as on larger ones the search gains more in the same time.
base: best
set:
  n_ants: 0
  n_walkers: 1
  milp_share: 0.05
  milp_visits: 300
  milp_neighbourhoods: true
  bound_share: 0.5
  advice_share: 0.25
  same_platforms: true
  delay_share: 0.75
