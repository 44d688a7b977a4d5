"""Private: running methods side by side."""
