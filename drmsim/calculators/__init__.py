"""Commands that answer one question about a star, a design or a log, and save no plan."""
