"""Planets, completeness, exposure times, the sky and the starshade.

"The paper", and equation numbers with no other source, refer to Brown & Soummer (2010).
`observer.Views` defines a "view", the term that this package uses for one way of observing a star.
"""
