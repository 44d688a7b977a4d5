"""Local search over the times of a plan's points. Read `state` first, and then `moves`.

A move gives one point a new time, and `pushes` makes a bound hold by moving several. `weighting`
satisfies a plan with those and `annealing` optimises one, and both are built on `engine`. `growth`
builds a long plan's first solution in the order of `growth_order`. `choices` anneals for `relax`,
`rotation` helps to shrink conflicts, and `steering` serves a `SearchState`.
"""
