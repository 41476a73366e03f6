"""The distribution of discoveries, and the estimate of eta."""
