"""The canvas, and pictures of the data types. Each model draws its own results."""
