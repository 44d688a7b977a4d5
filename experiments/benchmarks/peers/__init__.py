"""Other solvers. Z3, Yices and CP-SAT are methods of ours; here are the runs that those lack."""
