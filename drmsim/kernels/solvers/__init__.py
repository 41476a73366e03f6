"""The inner loops of the exact distribution and of the exposure optimiser."""
