"""The search for timetables, whose points each have a few allowed times.

Read `variables.py` first: it turns such points into variables with finite domains. `tables.py`
gives those a table of costs for each pair, and `search.py` searches the tables, by the
ejection chains of `chains.py` and the annealing of `clusters.py`.
"""
