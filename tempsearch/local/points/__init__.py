"""Local search over the times of a DTP's points."""
