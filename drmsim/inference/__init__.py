"""The distribution of the number of discoveries, and the estimate of the occurrence rate.

Equation numbers refer to Brown & Soummer (2010).
"""
