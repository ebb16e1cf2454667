"""The multi-objective ant colonies (Coviello et al., section 3)."""
