"""The design problem and its operators for pymoo."""
