"""A rough timeline for a long network, from which the local search starts.

A move sees only an interval's neighbours. So from a random start, each stretch of a long network
sorts itself, but lies backwards or folded over the others, and the seams never heal. The layout
cuts the network into stretches, puts those in order, and smooths their times.
"""
