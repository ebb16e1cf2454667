"""Planners' own files, on their way to an instance and from a timetable.

Start with `importing`. Its `readers` turn GTFS, Netzgrafik and railML into a `published` timetable, from
which `inference` makes an instance. `tables` reads and writes instances as workbooks, and `export` writes
timetables.
"""
