"""The policies of our own methods, which say which search gets the next turn. Read `policy` first.

`engines` has the way in for each aim. It puts the aim as one of the `queries`, and `stand_ins` may
ask that of an easier problem first, such as one from `rounding`. The turns are then given out by
`policy`, `objective` or `loosening`, whose tuned numbers are in `shares` and `parameters`.

The local searches come from the table in `local`. `refutations` has the cheap proofs. `complete`
has clause learning, which it aims at `parts` and `blocks`. `descent` lowers an objective, and asks
again and again through `assumptions`.
"""
