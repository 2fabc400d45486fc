"""The tables and settings of a scenario, read and written."""
