"""Showing a summary as text."""
