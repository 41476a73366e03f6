"""Forecasts that are added to a finished plan for its reports. None of them changes a DRM."""
