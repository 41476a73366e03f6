"""Simulate design reference missions (DRMs) for the direct imaging of exoplanets.

A DRM is one possible history of a survey: the stars that it visits, and the planets that it finds.
A study takes four steps:

1. `load_mission` reads the description of a telescope, a star catalog and a survey.
2. `precompute` chooses the targets and their exposures, and ranks the visits.
3. `run` simulates many DRMs of that plan.
4. `summarize` and `render` report the results.

`sweep` and `solve` repeat these steps for trade studies. `exposure`, `completeness` and
`coronagraph` each answer a question about one star or one design.

The names in `__all__` are the public interface, and everything in the subpackages is private.
Each name is imported on first use, because loading Numba, pydantic and astropy takes most of the
time of a short run.

Examples
--------
>>> import drmsim
>>> plan = drmsim.precompute(drmsim.load_mission("jwst_starshade"))
>>> results = drmsim.run(plan, 10_000, seed=1)
>>> print(f"{results['discoveries'].mean():.0f} discoveries on average")
5 discoveries on average
"""

import lazy_loader

# The public names are listed in __init__.pyi.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
