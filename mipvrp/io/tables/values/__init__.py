"""Step 4: what the cells of the columns mean together, in the units of the instance."""
