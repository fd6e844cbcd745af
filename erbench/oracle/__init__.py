"""The design problem, and the one oracle through which every designer sees it."""
