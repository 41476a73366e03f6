"""The calendar scheduler's kernel, which gives every visit of a DRM a date."""
