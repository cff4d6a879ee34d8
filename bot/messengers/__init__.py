"""A module per messenger, each rendering the same answers."""
