"""An instance as a workbook or a folder of CSV files.

Start with `layout`, which lists the sheets and their columns. `reading` and `writing` both follow it, and
`cells` says how each kind of value stands in a cell.
"""
