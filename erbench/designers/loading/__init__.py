"""From a name or a user's file to a designer: the registry, parameters, source digests and the template."""
