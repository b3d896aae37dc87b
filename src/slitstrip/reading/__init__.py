"""Reading users' files. Every line, column, sheet and variable is used or named."""
