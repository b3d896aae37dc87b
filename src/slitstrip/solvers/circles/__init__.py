"""The unit disk without some circles: the Schwarz problem, and the prime function from it."""
