"""What is built on solving again and again: conflicts, corrections, reduction and windows."""
