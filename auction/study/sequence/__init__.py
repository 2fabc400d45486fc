"""`sequence`: one auction for each Capacity Year, each net of the contracts that those before it awarded."""
