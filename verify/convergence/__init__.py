"""The error estimate, refinement, and singularities."""
