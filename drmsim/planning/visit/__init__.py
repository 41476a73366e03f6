"""The time available for one visit, the time that it takes, and the planets that it would find."""
