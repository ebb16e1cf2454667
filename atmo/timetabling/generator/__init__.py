"""Seeded instances with the figures of the paper's two lines, each solvable by construction."""

from atmo.timetabling.generator.instances import Generated, generate, generate_suite

__all__ = ["Generated", "generate", "generate_suite"]
