"""Closed forms that take over from the sums close to an element."""
