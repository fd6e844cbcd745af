"""How the exact designers find good designs. The incumbent is the best design so far."""
