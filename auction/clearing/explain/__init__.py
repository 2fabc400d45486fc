"""Reasons and flags: what a user should be told of an outcome."""
