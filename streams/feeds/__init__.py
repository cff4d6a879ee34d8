"""One reader for surveillance files, and a declaration per published format."""
