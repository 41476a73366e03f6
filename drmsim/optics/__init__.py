"""Coronagraph files to plain values."""
