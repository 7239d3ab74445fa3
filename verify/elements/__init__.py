"""Curved Lagrange elements, and meshes of them."""
