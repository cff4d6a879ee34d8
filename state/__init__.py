"""Every Redis key and script, and the stored format."""
