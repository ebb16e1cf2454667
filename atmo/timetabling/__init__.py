"""Timetabling on stations and sections, after Coviello et al., *Automatic generation of timetable with the
ATMO tool* (2021).

`model` holds instances and timetables, and `checker` judges them. `solver` and `run` are the contract that
every solver keeps, and `search` is the main one. docs/architecture.md has a map of all the parts.
"""
