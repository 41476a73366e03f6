"""What the schedulers' kernels share: random numbers, tallies, the clock and the star board."""
