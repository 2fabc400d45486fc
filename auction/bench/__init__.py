"""Time clearings across solvers, formulations and options, each run in a process of its own."""
