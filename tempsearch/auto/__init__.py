"""Private: the method `auto`, which is only a schedule over the other engines."""
