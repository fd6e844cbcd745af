"""Which projects make a given route usable."""
