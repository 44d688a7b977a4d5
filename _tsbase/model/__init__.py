"""What networks and plans have in common: names, weights, exact numbers and plain-data forms."""
