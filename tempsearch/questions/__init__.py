"""What can be asked about a problem, with a module for each question. Read `solve` first."""
