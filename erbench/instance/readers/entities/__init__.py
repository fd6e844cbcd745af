"""From tables to nodes, links, pairs and stations."""
