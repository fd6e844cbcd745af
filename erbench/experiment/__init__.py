"""Experiment files, and making their runs; tuning and checking designers."""
