"""Outlines of regions, and their projection onto a page."""
