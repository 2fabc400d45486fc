"""The commands that take many clearings."""
