"""The solver-free formulation, its specifications, and the integer problem that they compile to."""
