"""What the results of all rules share: their tables, their comparison, and the trace of each figure."""
