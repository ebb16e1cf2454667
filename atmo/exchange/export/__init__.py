"""Timetables for people and programs: workbooks, GTFS feeds, train graphs, books and posters.

Start with `writing`. `selection` chooses the trains, and `public` says what passengers are told of them.
"""
