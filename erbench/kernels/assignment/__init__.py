"""The traffic assignment: which flows make the routes of each pair equally fast."""
