"""What every layer shares: errors, units, array types, bundled files and progress."""
