"""Linear and fixed-point solvers on the standard strip and the unit disk."""
