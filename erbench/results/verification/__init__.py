"""A second check of stored runs. That of flows and routes shares no code with the solver."""
