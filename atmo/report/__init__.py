"""Pages and pictures of results. Each page is one HTML file that needs no network.

Start with `page.py`, the report on timetables. `content.py` turns them into data, and the scripts in `assets`
draw it. `assembly.py` packs any page into one file. `train_graph.py` draws a train graph with Matplotlib for
exports, and `markup.py` and `charts.py` serve the pages that have no scripts.
"""
