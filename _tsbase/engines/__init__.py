"""The contract between solvers and the driver, and portfolios of solvers."""
