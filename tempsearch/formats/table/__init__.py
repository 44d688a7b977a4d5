"""Tables with a row for each constraint of a network. Read `reader` first.

`layout` finds the header and `columns` their roles, and `rows` builds the networks. Tables of tasks
are read in `project`.
"""
