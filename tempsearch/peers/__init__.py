"""Z3, Yices and CP-SAT as methods. Read `engine` first.

`script` writes SMT-LIB for the first two, which run as a `program`. `cp_model` encodes for CP-SAT.
"""
