"""The problem, its solutions and the verifier."""
