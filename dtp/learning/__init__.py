"""Conflict-driven clause learning over difference bounds. Read `search` first, and then `solver`.

The Boolean part follows MiniSat (Eén and Sörensson, 2003): `core` has the watched literals and
`analysis` the learning. `theory` says what is asked of the bounds, which `dense`, `bounded` and
`sparse` each answer in their own way. `encoding` puts a plan's clauses into a solver, and
`capacities` adds its resources. `engine` is the method, which counts costs with a `totalizer`.
"""
