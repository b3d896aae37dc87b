"""Errors, limits, progress and argument checks: what every layer shares."""
