"""Functions that answer one question about a star, a coronagraph or a log, and save no plan."""
