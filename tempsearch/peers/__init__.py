"""Z3, Yices and CP-SAT as methods, each with the encoding that suits it."""
