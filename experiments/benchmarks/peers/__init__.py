"""Other solvers, each given a fair encoding of our problems."""
