"""A pin in a bore."""
