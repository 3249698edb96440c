"""Step 4: what the cells of a column mean: amounts with their units, times and coordinates."""
