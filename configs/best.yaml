format: atmo-config/1
# The paper's tuned configuration (Table 4), which the parameters' own defaults hold.
