"""irace's files and calling convention, implemented independently from their description.

They let atmo tune a program that was set up for irace, and let irace tune atmo. Start with `scenario.py`,
which reads `scenario.txt`. `program.py` calls a target runner, and `target_runner.py` is one.
"""
