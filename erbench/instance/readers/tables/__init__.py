"""The table that every format is read into, and the numbers and ids in its cells."""
