"""Pictures, a module for each, drawn with matplotlib."""
