"""Private: the local searches."""
