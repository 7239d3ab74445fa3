"""A solve's outcome as plain data, and in words."""
