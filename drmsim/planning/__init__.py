"""Turning a mission into a plan: cutting stars, choosing exposures, and ranking the visits.

Equation and table numbers, and "the paper", refer to Brown & Soummer (2010). These terms recur:

- A *search* is an exposure that looks for a planet. Its *follow-up* is the images and spectrum that
  are taken after a discovery.
- A *pair* is one star with one band. A *view* is a pair with one exposure time, reduced to limits
  on the separation and flux of the planet sample. Both name array dimensions.
- A *draft* is a quick plan, good enough to compare with another plan but not to keep.
- *Pilot DRMs* are trial DRMs that planning runs to compare drafts or scheduler settings.
- A *price* is an opportunity cost: the discoveries that a unit of a budget would yield elsewhere.
"""
