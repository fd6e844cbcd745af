"""Experiment files, the runner and the store of results."""
