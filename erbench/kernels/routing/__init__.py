"""The fastest usable routes at fixed link times."""
