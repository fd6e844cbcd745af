"""From the files that people have, and from frames and graphs, to checked nodes, links and pairs."""
