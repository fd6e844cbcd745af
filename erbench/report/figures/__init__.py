"""The figures of a report. Each is one panel, as wide as a journal's column or a phone."""
