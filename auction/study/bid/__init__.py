"""The bids that give one participant the greatest mean margin, with rivals as drawn."""
