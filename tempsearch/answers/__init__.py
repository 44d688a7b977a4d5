"""What a search returns: the result, its report, and the checker that it must pass."""
