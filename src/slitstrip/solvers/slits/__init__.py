"""Dirichlet problems solved on the slits themselves, by a single layer of charge."""
