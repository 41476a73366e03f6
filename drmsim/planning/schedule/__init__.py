"""Preparing a plan for one of the three schedulers, and tuning that scheduler."""
