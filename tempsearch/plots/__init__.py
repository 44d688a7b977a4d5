"""Pictures, drawn with matplotlib. Read `canvas` first, which they all share.

`timeline`, `gantt`, `conflict` and `history` each draw one, and the rest are their parts.
"""
