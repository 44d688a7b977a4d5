"""The solvers of the papers, a module each. Read `backtracking` first, which is the simplest.

It, `maxilitis` and `musilitis` share the search over disjuncts in the `meta_` modules.
`tsat_sharp` uses `boolean_optimizers`, and `musilitis` also `hitting_sets`.
"""
