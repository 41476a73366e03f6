"""Choosing each star's exposures, either to a fixed depth or by optimising the yield."""
