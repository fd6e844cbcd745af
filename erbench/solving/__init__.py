"""One run of one designer, and its result."""
