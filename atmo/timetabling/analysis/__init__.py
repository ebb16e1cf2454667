"""Figures about finished timetables, for summaries and reports. No search is used here."""
