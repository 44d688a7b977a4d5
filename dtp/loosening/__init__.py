"""The least widening of soft bounds, by minimum-cost flows and a search over the disjuncts."""
