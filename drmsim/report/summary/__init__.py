"""Computing the numbers of a summary, from which every form of a report is made."""
