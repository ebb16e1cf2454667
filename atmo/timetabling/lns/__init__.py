"""Walkers: ants that rework a timetable, to the second, instead of building a new one."""
