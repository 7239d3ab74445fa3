"""What every part uses: errors, units, files and processes."""
