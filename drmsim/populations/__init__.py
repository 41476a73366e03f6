"""Planet populations, either bundled or read from a user's table, as plain arrays."""
