"""Run files, results folders, their verification and the best-known record."""
