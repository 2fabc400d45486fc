"""A study as a numbered list of auctions, each drawn from a seed."""
