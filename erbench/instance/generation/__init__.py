"""Seeded synthetic instances, each with a feasible design within its budget."""
