"""The text report: a summary laid out for a terminal."""
