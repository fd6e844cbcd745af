"""What a heading says: the column that it names, and its unit."""
