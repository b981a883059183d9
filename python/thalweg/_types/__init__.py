"""The data types that the models share, and the base of their results."""
