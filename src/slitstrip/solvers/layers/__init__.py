"""Capacitances among horizontal dielectric layers, on the slits' mesh and sums."""
