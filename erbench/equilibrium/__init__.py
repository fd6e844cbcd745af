"""Usable routes and the traffic assignment: arrays in, arrays out."""
