"""Pictures, charts and pages. Nothing here computes a result."""
