"""The numbers of a report: measures, statistics and references."""
