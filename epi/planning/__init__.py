"""Planning models: what it would take, rather than what is happening."""
