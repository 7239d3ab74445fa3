"""Closed forms fitted to solved parts."""
