"""Running a method: the table of methods, the driver, limits and progress."""
