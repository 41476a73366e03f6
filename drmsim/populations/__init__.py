"""Populations of planets, bundled or from a user's table, as plain values."""
