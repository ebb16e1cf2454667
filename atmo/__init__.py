"""Pareto fronts of conflict-free railway timetables."""
