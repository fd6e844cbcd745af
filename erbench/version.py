__version__ = "0.2.0"

# Raise this whenever a change to the model, the solver or the oracle can alter a run's result:
# it is part of every run's key, so stored runs of an older model are never served as current.
MODEL_VERSION = 3
