"""The designer interface and the built-in methods."""
