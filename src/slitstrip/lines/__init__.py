"""Transmission lines: their cross-sections, matrices and networks."""
