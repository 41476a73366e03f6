"""The campaign scheduler's kernel."""
