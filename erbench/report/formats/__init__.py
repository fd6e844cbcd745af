"""Reports and stored runs as HTML, Markdown, CSV, GeoJSON, IOH files and pandas frames."""
