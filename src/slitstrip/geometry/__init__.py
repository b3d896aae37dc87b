"""The strip, its validation and its neighbour search. NumPy only."""
