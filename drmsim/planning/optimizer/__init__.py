"""Sharing out a mission's budgets among filters, exposures and visits."""
