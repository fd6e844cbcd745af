"""The compiled code: route search and assignment, in flat arrays that the caller owns."""
