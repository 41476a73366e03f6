"""Showing the answers of the commands that have no summary."""
