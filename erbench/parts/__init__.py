"""What the methods share: the constructive start, moves, set covering and pymoo operators."""
