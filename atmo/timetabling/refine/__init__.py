"""The MILP stage (Coviello et al., section 4)."""
