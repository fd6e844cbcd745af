"""Whole experiments, from a plan to a report, for `erbench run` and for Python alike."""
