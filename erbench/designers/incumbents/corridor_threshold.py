"""From what size the exact designers run `corridor-search`. Reports read it too."""

# With more projects an LP says less about good designs. So for every so many, each rounding is followed by
# one cycle of that search.
PROJECTS_PER_CYCLE = 100
