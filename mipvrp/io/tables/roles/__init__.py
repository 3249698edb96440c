"""Which column plays which role, and what happens to the others."""
