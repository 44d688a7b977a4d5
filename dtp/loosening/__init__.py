"""The least widening of soft bounds, for `relax`. Read `problem` first, and then `search`.

A choice of disjuncts is solved as a minimum-cost flow, by `flow` and `circulation`, or where bounds
share an amount by `coupled` and `simplex`. `search` learns which choices cost too much.
"""
