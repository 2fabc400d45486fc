"""Solvers that read a model file for themselves, as they would with no sem-auction. Every such file minimises."""
