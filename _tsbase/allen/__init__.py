"""Allen's relations, for a network's intervals and a plan's tasks. Read `relations` first.

`spellings` reads their names, `end_points` turns labels into clauses, and `instants` translates.
"""
