"""The Pareto archive that a search fills, and the checked front that is made from it.

Start with `archive`.
"""
