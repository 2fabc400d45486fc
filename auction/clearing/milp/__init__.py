"""The MILP of F.8.4.4 in Pyomo, and its solving in stages. Nothing else loads Pyomo or a solver."""
