"""The designer interface, its registry and the built-in designers."""
