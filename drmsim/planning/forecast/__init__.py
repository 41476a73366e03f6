"""By-products that are added to a finished plan. None of them changes a DRM."""
