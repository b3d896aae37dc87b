"""Reading users' files, and saving, loading and exporting results."""
