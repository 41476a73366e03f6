"""Showing a summary as figures."""
