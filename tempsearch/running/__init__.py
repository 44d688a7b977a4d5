"""Running a method within its limits. Read `driver` first.

`methods` is the table of methods, and `row` says what a row holds. `own` and `own_engine` put a
user's function in a row's place. `budget` has the limits, `interrupts` Ctrl-C and `workers` the
threads. `history`, `approach` and `progress` follow a search as it goes.
"""
