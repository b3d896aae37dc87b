"""The conformal maps, in the user's coordinates."""
