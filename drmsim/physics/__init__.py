"""Planets, completeness, exposure times, the sky and the starshade."""
