"""Charts, the situation report and the HTTP API."""
