"""Epidemic early warning, region by region."""
