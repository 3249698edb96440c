"""Step 3: which column plays which role, and what happens to the others."""
