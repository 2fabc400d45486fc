"""What many variations of an auction show together."""
