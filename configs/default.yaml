format: atmo-config/1
# Walkers do the colonies' work, and the MILP polishes and bounds what they find.
base: best
set:
  n_ants: 0
  n_walkers: 1
  milp_share: 0.08
  milp_neighbourhoods: true
  bound_share: 0.5
