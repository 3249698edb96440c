"""Checks a certificate with whole numbers and fractions, and with nothing of the solvers."""
