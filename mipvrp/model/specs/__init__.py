"""The problem as solvers see it: costs and resources as plain data, which the variants' rules fill in."""
