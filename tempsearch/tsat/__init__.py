"""TSAT as published: end-point ordering with constraint weighting. Start at `search`."""
