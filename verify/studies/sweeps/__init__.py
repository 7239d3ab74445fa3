"""Many parts, saved as they finish."""
