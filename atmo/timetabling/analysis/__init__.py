"""Figures about finished timetables, for summaries and reports. No solver is used here."""
