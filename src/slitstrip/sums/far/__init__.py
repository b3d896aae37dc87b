"""Sums of point charges, direct or by multipoles on a tree."""
