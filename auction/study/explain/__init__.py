"""Why one unit cleared or did not, and what it could have bid."""
