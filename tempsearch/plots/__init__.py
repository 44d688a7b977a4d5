"""Private: pictures. matplotlib (the `plot` extra) is imported only when one is drawn."""
