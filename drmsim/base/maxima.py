"""Limits that both the mission file and the command line enforce."""

MAX_DRMS = 2_000_000_000
MAX_SEED = 2**63 - 1  # the largest signed 64-bit integer
