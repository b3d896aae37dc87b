"""Sums over many points, direct and multipole. The only compiled code."""
