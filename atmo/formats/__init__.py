"""Reading and writing users' files, with errors that name the file, the place and the cause.

Each format has a module, such as `instance_file`, `timetable_csv` and `variants_file`. They build on
`documents` for YAML and JSON, on `tables` for CSV and workbooks, and on `files` for safe reading and writing.
"""
