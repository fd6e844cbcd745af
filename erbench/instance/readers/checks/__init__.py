"""Checks of the whole instance, for faults that no single cell shows."""
