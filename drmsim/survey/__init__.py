"""Plans, schedulers, exposure allocation and ensembles."""
