"""Values over time: the market's clock, dated parameters, and long columns of exact numbers."""
