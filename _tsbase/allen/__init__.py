"""Allen's relations, which hold between the intervals of a network and the tasks of a plan."""
