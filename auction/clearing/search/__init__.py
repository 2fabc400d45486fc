"""The exact search, which loses no best outcome, ties included. README.md has its mathematics."""
