"""Meshing, elements, assembly and convergence. Knows no shape by name: physical groups say what to do."""
