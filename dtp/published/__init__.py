"""The solvers of the papers, a module each, over a shared meta-CSP search."""
