"""`compare`: running methods side by side, and summing up the runs."""
