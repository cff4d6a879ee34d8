"""The read-only HTTP API. It reads datasets only, so nothing about a subscriber can come out of it."""
