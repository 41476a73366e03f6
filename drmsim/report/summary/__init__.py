"""The code that computes a summary, from which every form of the report is made."""
