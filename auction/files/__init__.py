"""People's tables and settings, in and out of the domain."""
