"""Local search over the order of a network's end points. Read `state` first, and then `moves`.

`weighting` satisfies a network and `annealing` optimises one. Both are built on `engine`, start
from `first_order`, and move tied end points together by `ties`. `ticks` finds a start on a coarse
clock. `recombination` and `polishing` improve an annealed solution, and `parallel` shares the moves
among threads. `steering` serves a `SearchState`, and `editable` a `Solver`.
"""
