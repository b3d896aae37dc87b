"""The default method for the map, and the holes that both methods share."""
