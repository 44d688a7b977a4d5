"""What the differential run is made of: problems, their meaning to Z3, and a check a question."""
