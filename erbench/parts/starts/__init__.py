"""First designs, from which a search can begin."""
