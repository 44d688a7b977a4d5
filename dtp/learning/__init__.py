"""Conflict-driven clause learning over difference bounds."""
