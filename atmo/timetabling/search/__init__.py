"""The main loop of the multi-objective colonies (Coviello et al. 2021, Pseudocode 1).

Each objective has a colony, which is an actor. In each iteration it sends out tasks: ants from `aco`, or
chains of large neighbourhood search from `lns`. Start with `solver`, then read `multi_colony` and `colony`.
"""
