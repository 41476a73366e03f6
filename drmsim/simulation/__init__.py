"""From a plan to results: one module a scheduler, behind one interface."""
