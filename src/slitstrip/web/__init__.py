"""The page of `slitstrip serve`, and its server."""
