"""Making runs in supervised worker processes, on this machine or on a Dask cluster."""
