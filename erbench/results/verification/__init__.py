"""A second opinion on stored results, in plain Python that shares no code with the solver."""
