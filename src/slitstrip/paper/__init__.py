"""The generalized Neumann kernel method for smooth curves in the unit disk."""
