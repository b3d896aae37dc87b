"""Condensers, flow and conduction: physics on top of the solvers."""
