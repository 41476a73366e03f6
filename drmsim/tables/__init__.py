"""Read a user's table, in any supported format, as columns of text cells; and write CSV."""
