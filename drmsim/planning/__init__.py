"""From a mission to a plan: cuts, exposures, ranking and pacing."""
