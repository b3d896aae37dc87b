"""The preimage iteration and the map that it returns."""
