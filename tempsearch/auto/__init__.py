"""The method `auto`, which shares the work among the other engines."""
