"""Saving and loading results, and exporting them for other programs."""
