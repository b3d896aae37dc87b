"""Condensers, flow, conduction and striplines: physics on top of the solvers."""
