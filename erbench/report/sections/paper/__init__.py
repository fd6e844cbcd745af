"""The comparison with the figures that the source paper states."""
