"""Shortest paths through bounds that leave no choice. Read `simple_network` first.

`shortest` has Bellman-Ford and Dijkstra in int64, and `long` extends them to integers of any
length. `matrix` keeps all distances as bounds come and go, for the complete solvers.
`dynamic` keeps one solution as they do, for a `Solver`, by the search in `bidirectional`.
"""
