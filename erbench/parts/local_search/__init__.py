"""Moves from one design to a neighbouring one, and which of them to accept."""
