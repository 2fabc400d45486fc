"""A study made from what a bidder holds: the list of qualified units, the parameters, and its own offers."""
