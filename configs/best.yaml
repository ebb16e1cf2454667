format: atmo-config/1
# The paper's ant colonies with its tuned values (Table 4), which the parameters' own defaults hold.
