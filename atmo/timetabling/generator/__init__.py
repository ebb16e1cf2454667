"""Seeded test instances with the figures of the railways in Coviello et al. (2021, section 5).

Each is built around a planted solution: the trains are first given a conflict-free timetable, and their time
windows are then laid around it. So every instance can be solved.

Start with `instances`. `lines` and `node` hold the paper's figures, `network` and `traffic` draw the rest,
and `planting` finds the timetable.
"""

from atmo.timetabling.generator.instances import Generated, generate, generate_suite

__all__ = ["Generated", "generate", "generate_suite"]
