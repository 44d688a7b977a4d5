"""What can be asked about a problem, a module for each question."""
