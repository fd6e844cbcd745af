"""The data model, its file readers and the instance generators."""
