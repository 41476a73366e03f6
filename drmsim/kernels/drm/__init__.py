"""What the schedulers' kernels share: random numbers, tallies, the clock and the star board.

Right after a search, another would see the same planets. The star's completeness then *rebounds*,
as unseen planets move into view. The rebound is taken to be linear, and to be complete after the
star's *breaktime*. The *merit* of a search is its completeness divided by its cost, which is
usually its telescope time.
"""
