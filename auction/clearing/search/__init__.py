"""Exact reductions in front of the MILP. Each loses no best outcome, ties included, or steps aside."""
