"""Local search over the order of the end points of an interval network."""
