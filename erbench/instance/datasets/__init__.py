"""Public data sets that erbench does not ship: their sources, their download and their instances."""
