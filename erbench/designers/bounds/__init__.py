"""What the exact designers share to bound the optimum from below."""
