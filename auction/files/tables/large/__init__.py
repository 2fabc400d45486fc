"""The parts of `bulk`: holding millions of rows as arrays."""
