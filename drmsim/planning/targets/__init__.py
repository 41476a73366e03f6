"""Deciding which stars are targets, and why the others are dropped."""
