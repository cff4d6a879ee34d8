"""Pure functions on arrays: indicators, fits and rules. No I/O."""
