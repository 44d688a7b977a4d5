"""TSAT as published: end-point ordering with constraint weighting. Read `search` first.

It is from Thornton, Beaumont, Sattar and Maher, "Applying Local Search to Temporal Reasoning"
(2002). `moves` chooses one interval's position, and `trees` has the paper's temporal trees.
"""
