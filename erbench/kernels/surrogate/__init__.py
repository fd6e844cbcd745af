"""The surrogate: known routes in a prefix tree, and a search on it."""
